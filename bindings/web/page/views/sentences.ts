// Random sentences of the grammar.

import { abridged, button, element, fill, limitWarning, list, remark, toolbar } from "../dom.ts";
import type { Page, Panel, View } from "../panel.ts";
import type { Ask } from "../runner.ts";
import { sample } from "./sample.ts";

const COUNT = 20;

export function sentencesView(page: Page): View {
  let seed = 0;

  function controls(panel: Panel) {
    const draw = () => {
      seed++;
      panel.refresh();
    };
    return toolbar(button("Draw others", draw), remark("Click a sentence to make it the input."));
  }

  async function show(ask: Ask, panel: Panel) {
    const { all, limit, misread } = await ask("sentences", seed, COUNT);
    const item = ({ text, values }: (typeof all)[number]) =>
      element("li", {}, sample(text, page), element("code", { className: "faint" }, abridged(values.join(" | "), 120)));
    const none = all.length === 0 && remark("No sentence was found", misread === null ? "." : `: ${misread}`);
    fill(panel.body, none, list(all, "sentences", item), limitWarning(limit));
  }

  return { title: "Sentences", readsInput: false, controls, show };
}
