// The verdict on the input, with its values and their trees, its ambiguities, or its errors.

import {
  abridged,
  button,
  byId,
  code,
  counted,
  download,
  element,
  fill,
  limitWarning,
  list,
  remark,
  report,
  toolbar,
  warning,
} from "../dom.ts";
import { Outline } from "../outline.ts";
import type { Page, Panel, View } from "../panel.ts";
import type { Ambiguity, Failure, Span, Tree } from "../protocol.ts";
import { type Ask, pause } from "../runner.ts";

const VERDICTS = { accept: "Accepted", reject: "Rejected", undecided: "Undecided" };

export function resultView({ input: editor }: Page): View {
  let outline: Outline | undefined;
  /** The user's choice. Without one it is the value's tree, if that has any operator. */
  let wantsParse: boolean | undefined;
  editor.onSelect = (span) => outline?.reveal(span);

  function announce(kind: string, text: string) {
    Object.assign(byId("verdict", HTMLOutputElement), { className: `badge ${kind}`, textContent: text });
    outline = undefined;
    editor.mark([]);
  }

  function light(span: Span | null, isChosen: boolean) {
    editor.mark(span ? [[span, "lit"]] : []);
    if (span && isChosen) editor.scrollTo(span[0]);
  }

  function errorItem({ span, place, message, report: text }: Failure, isOnly: boolean) {
    const where = button(place.join(":"), () => editor.select(span), "link");
    const details = element(
      "details",
      { open: isOnly },
      element("summary", {}, "What the grammar was doing"),
      report(text),
    );
    return element("li", {}, element("p", {}, where, " ", abridged(message, 2000)), details);
  }

  function ambiguityItem({ span, report: text }: Ambiguity, input: string) {
    const where = button(abridged(input.slice(...span), 60) || "the empty text", () => editor.select(span), "link");
    return element("li", {}, element("p", {}, "Ambiguous: ", where), report(text));
  }

  /** The values, and the tree of the one that is chosen. */
  function valuesAndTree(values: string[], first: Tree, input: string, ask: Ask, panel: Panel) {
    let index = 0;
    const holder = element("div", { className: "tree" });
    const isParse = () => wantsParse ?? !first.rows.some(([, , span]) => span);
    const draw = async () => {
      const known = !isParse() && index === 0;
      const tree = known ? first : await ask(isParse() ? "parseTree" : "valueTree", input, index);
      outline = new Outline(tree.rows, input, light);
      const cut = tree.limit === "size" && tree.rows.length > 0;
      const note = cut
        ? warning(`Only the first ${counted(tree.rows.length, "node")} are shown.`)
        : limitWarning(tree.limit);
      fill(holder, note, tree.rows.length > 0 ? outline.element : remark("This value has no tree to show."));
    };
    const radio = (name: string, label: string, checked: boolean, choose: () => void) => {
      const onchange = () => {
        choose();
        void panel.attend(draw(), holder);
      };
      return element("label", {}, element("input", { type: "radio", name, checked, onchange }), label);
    };
    const valueItem = ([place, value]: [number, string]) => {
      const label =
        values.length > 1 ? radio("value", `Value ${place + 1}`, place === 0, () => (index = place)) : remark("Value");
      return element("li", {}, label, code(value));
    };
    const tools = toolbar(
      radio("tree", "Value tree", !isParse(), () => (wantsParse = false)),
      radio("tree", "Parse tree", isParse(), () => (wantsParse = true)),
      element("span", { className: "gap" }),
      button("Fold all", () => outline?.foldAll(true)),
      button("Unfold all", () => outline?.foldAll(false)),
    );
    return {
      parts: [list([...values.entries()], "values", valueItem, 5), tools, holder],
      tools,
      drawn: panel.attend(draw(), holder),
    };
  }

  async function show(ask: Ask, panel: Panel) {
    const input = editor.text;
    const [{ verdict, values, limit, activity, errors, mayHaveMoreErrors }, tree] = await ask("check", input);
    const count =
      errors.length > 1 ? counted(errors.length, "error") : values.length > 1 && counted(values.length, "value");
    announce(verdict, count ? `${VERDICTS[verdict]}: ${count}` : VERDICTS[verdict]);
    editor.underline(errors.map(({ span, message }) => ({ span, message, severity: "error", fixes: [] })));

    const save = () => void panel.attend(ask("checkJson", input).then((json) => download("result.json", json)));
    const accepted = values.length > 0 ? valuesAndTree(values, tree, input, ask, panel) : undefined;
    const tools = accepted?.tools ?? toolbar();
    const ambiguous = element("div");
    tools.append(button("Download JSON", save));
    fill(
      panel.body,
      limitWarning(limit),
      limit !== "values" && activity !== null && report(activity),
      errors.length > 0 && list(errors, "errors", (error) => errorItem(error, errors.length === 1)),
      mayHaveMoreErrors && remark("There may be more errors after this."),
      ambiguous,
      ...(accepted?.parts ?? [tools]),
    );
    panel.markFresh();
    await accepted?.drawn;
    // That search takes longer than the check, and would hold up the next one.
    if (values.length < 2) await pause();
    if (verdict === "accept") await panel.attend(showAmbiguities(ambiguous, input, ask), ambiguous);
  }

  async function showAmbiguities(ambiguous: HTMLElement, input: string, ask: Ask) {
    const { all, limit: cut } = await ask("ambiguities", input);
    fill(ambiguous, all.length > 0 && list(all, "ambiguities", (it) => ambiguityItem(it, input), 3));
    if (cut !== null) ambiguous.append(remark(`The search for ambiguities reached the limit on ${cut}.`));
    const message = (answer: string) => `${abridged(answer, 60)} reads this in more than one way`;
    editor.underline(
      all.map(({ span, answer }) => ({ span, message: message(answer), severity: "warning", fixes: [] })),
    );
  }

  function onFailure(isStopped: boolean) {
    announce("undecided", isStopped ? "Stopped" : "Not checked");
    editor.underline([]);
  }

  return { title: "Result", readsInput: true, show, onFailure };
}
