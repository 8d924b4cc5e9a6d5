// The rules as inference rules.

import { button, code, download, element, fill, limitWarning, list, remark, toolbar } from "../dom.ts";
import type { Panel, View } from "../panel.ts";
import type { Ask } from "../runner.ts";

export function rulesView(): View {
  const names = element("input", { placeholder: "operators or rule names", spellcheck: false, autocapitalize: "off" });
  const save = button("Download LaTeX", () => undefined);

  function controls(panel: Panel) {
    names.oninput = () => panel.refresh(300);
    return toolbar(element("label", {}, "Only", names), element("span", { className: "gap" }), save);
  }

  async function show(ask: Ask, panel: Panel) {
    save.disabled = true;
    const { text, latex, limit } = await ask("rules", names.value);
    const rules = text === "" ? [] : text.split("\n\n");
    Object.assign(save, { disabled: rules.length === 0, onclick: () => download("rules.tex", latex) });
    const none = rules.length === 0 && limit === null && remark("This grammar has no rules of its own.");
    fill(
      panel.body,
      limitWarning(limit),
      none,
      list(rules, "rules", (rule) => element("li", {}, code(rule)), 100),
    );
  }

  return { title: "Rules", readsInput: false, controls, show };
}
