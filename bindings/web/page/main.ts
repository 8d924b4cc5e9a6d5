// Puts the page together, and looks after the user's work.

import { button, byId, element, fill, notify } from "./dom.ts";
import { Editor } from "./editor.ts";
import { examples, welcome } from "./examples.ts";
import { Language } from "./language.ts";
import { limits } from "./limits.ts";
import { fromFragment, toFragment } from "./link.ts";
import type { Page } from "./panel.ts";
import { Tabs } from "./tabs.ts";
import { derivationView } from "./views/derivation.ts";
import { resultView } from "./views/result.ts";
import { rulesView } from "./views/rules.ts";
import { sentencesView } from "./views/sentences.ts";
import { testsView } from "./views/tests.ts";
import { isSame, Store, type Work } from "./work.ts";

const grammar = new Editor(byId("grammar", HTMLDivElement), "Grammar");
const input = new Editor(byId("input", HTMLDivElement), "Input");
const page: Page = { grammar, input, tryInput };
const language = new Language(grammar);
const tabs = new Tabs(
  [resultView(page), derivationView(page), testsView(page), sentencesView(page), rulesView()],
  page,
);
const [menu, earlierMenu] = [byId("examples", HTMLSelectElement), byId("earlier", HTMLSelectElement)];

const store = new Store(
  (work) => examples.some((example) => isSame(work, example)),
  () => (byId("unsaved", HTMLParagraphElement).hidden = false),
);
/** The last text that a click has made the input. */
let tried: string | undefined;
let isReplacing = false;

const current = (): Work => ({ grammar: grammar.text, input: input.text });

function setWork(work: Work): void {
  isReplacing = true;
  grammar.text = work.grammar;
  input.text = work.input;
  isReplacing = false;
  record();
}

/** Puts `work` in the editors, and offers a way back to what was there. */
function replace(work: Work): void {
  const old = current();
  const isKept = !isSame(old, work) && store.keep(old);
  setWork(work);
  if (isKept)
    notify(
      "What you had is kept under Earlier work. ",
      button("Go back to it", () => replace(old)),
    );
  else notify();
  listEarlier();
}

function tryInput(text: string): void {
  // One sample after another is not the user's work.
  if (input.text === tried) input.text = text;
  else replace({ grammar: grammar.text, input: text });
  tried = text;
}

/** What the menu of earlier work calls a grammar. */
function nameOf(text: string): string {
  return (/^Name: *(\S+)/m.exec(text)?.[1] ?? /\S.*/.exec(text)?.[0] ?? "").slice(0, 30);
}

/** The hint stays while an example is edited. The menu lets go of it, so that it can be chosen again. */
function record(): void {
  const work = current();
  const name = nameOf(work.grammar);
  const example = examples.find((it) => nameOf(it.grammar) === name);
  menu.value = example && isSame(work, example) ? example.title : "";
  fill(byId("hint", HTMLParagraphElement), example?.hint);
  store.save(work);
}

function listEarlier(): void {
  const all = store.earlier;
  const options = all.map((it) =>
    element("option", {}, `${nameOf(it.grammar)}, ${new Date(it.time).toLocaleString()}`),
  );
  fill(earlierMenu, element("option", { disabled: true, selected: true }, "Earlier work"), ...options);
  earlierMenu.hidden = all.length === 0;
  earlierMenu.onchange = () => replace(all[earlierMenu.selectedIndex - 1] ?? current());
}

async function openLink(): Promise<void> {
  const fragment = location.hash;
  if (fragment === "") return;
  const work = await fromFragment(fragment);
  // Otherwise a reload would put the link's texts back over any edits.
  history.replaceState(null, "", location.pathname + location.search);
  if (work) replace(work);
  else notify("This link is damaged, and nothing was loaded from it. It may have been cut short when it was copied.");
}

async function share(): Promise<void> {
  const value = new URL(await toFragment(current()), location.href).href;
  const field = element("input", { value, readOnly: true, ariaLabel: "Link" });
  let words = "This link has been copied. It holds the grammar and the input.";
  try {
    await navigator.clipboard.writeText(value);
  } catch {
    words = "Copy this link. It holds the grammar and the input.";
  }
  notify(words, field);
  field.focus();
  field.select();
}

function changed(isInput: boolean): void {
  tabs.invalidate(isInput);
  if (!isInput) language.update();
  if (!isReplacing) record();
}

for (const label of new Set(examples.map((example) => example.group))) {
  const options = examples
    .filter((example) => example.group === label)
    .map(({ title }) => element("option", {}, title));
  menu.append(element("optgroup", { label }, ...options));
}
menu.onchange = () => replace(examples.find((example) => example.title === menu.value) ?? current());
grammar.onChange = () => changed(false);
input.onChange = () => changed(true);
window.onhashchange = openLink;
window.onstorage = listEarlier;
byId("share", HTMLButtonElement).onclick = share;
byId("format", HTMLButtonElement).onclick = () => language.format();

const seconds = byId("seconds", HTMLSelectElement);
seconds.value = String(limits.seconds);
seconds.onchange = () => {
  limits.seconds = Number(seconds.value);
  tabs.invalidate(false);
};

const enlarge = byId("enlarge", HTMLButtonElement);
enlarge.onclick = () => (enlarge.ariaPressed = String(document.body.classList.toggle("enlarged")));

setWork(store.restore() ?? welcome);
listEarlier();
tabs.choose(0);
void openLink();
