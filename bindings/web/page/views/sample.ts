// A text that a click makes the input.

import { abridged, button, element } from "../dom.ts";
import type { Page } from "../panel.ts";

export function sample(text: string, page: Page): HTMLButtonElement {
  const label =
    text.trim() === "" ? element("i", {}, text === "" ? "the empty text" : JSON.stringify(text)) : abridged(text, 400);
  return Object.assign(
    button(label, () => page.tryInput(text), "sample"),
    { title: "Use as the input" },
  );
}
