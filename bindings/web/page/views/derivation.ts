// The library's own page with the stepper, and the derivation as files.

import { button, download, element, fill, limitWarning, notify, remark, toolbar } from "../dom.ts";
import { reached } from "../limits.ts";
import type { Page, Panel, View } from "../panel.ts";
import type { Ask } from "../runner.ts";

export function derivationView(page: Page): View {
  async function show(ask: Ask, panel: Panel) {
    const input = page.input.text;
    const { verdict, text, count, limit } = await ask("derivationPage", input);
    if (count === 0) {
      fill(
        panel.body,
        limitWarning(limit),
        verdict === "reject" && remark("The input is rejected, so it has no derivation."),
      );
      return;
    }
    const save = async (method: "derivationJson" | "proofJson", name: string) => {
      const written = await ask(method, input);
      const advice = method === "derivationJson" ? " The proof takes far less room than the steps." : "";
      if (written.count > 0) download(name, written.text);
      if (written.limit !== null)
        notify(
          `${name} ${written.count > 0 ? "is incomplete" : "was not written"}. ${reached(written.limit)}${advice}`,
        );
    };
    const tools = toolbar(
      button("Download steps as JSON", () => void panel.attend(save("derivationJson", "derivation.json"))),
      button("Download proof as JSON", () => void panel.attend(save("proofJson", "proof.json"))),
    );
    const frame = element("iframe", { title: "Derivation, step by step" });
    frame.sandbox.add("allow-scripts");
    frame.srcdoc = text;
    fill(panel.body, tools, frame);
  }

  return { title: "Derivation", readsInput: true, show };
}
