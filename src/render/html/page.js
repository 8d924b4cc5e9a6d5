/** The most cells of a configuration that the current step shows. */
const STEP_VIEW = 4000;
/** About the width of a character in a fixed-width font, in em. */
const CHARACTER = 0.62;
/** The terminals of a long input that are shown on either side of where the match has got to. */
const INPUT_VIEW = 28;
/** The most levels by which the outermost row in view of the tree is indented. */
const LEVELS = 4;
/** As in the style sheet. */
const NARROW = matchMedia("(max-width: 52rem)");

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const picker = /** @type {HTMLSelectElement} */ (byId("derivation"));

/** @type {Data} */
const data = JSON.parse(byId("data").textContent ?? "");
const sources = data.derivations.filter(({ steps }) => steps.length > 0);
const stepList = new List(byId("steps"), makeStepRows, goToMove);
const treeList = new List(byId("tree"), makeTreeRows, goToTreeRow);
/** @type {Derivation} */
let derivation;
/** The step in hand. It may lie within a fold, so that unfolding comes back to it. */
let current = 0;

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @type {(element: HTMLElement) => number} */
const columnsOf = (element) =>
  Math.floor(element.clientWidth / (CHARACTER * parseFloat(getComputedStyle(element).fontSize)));

/** @type {(cells: Cells) => string} */
const textOf = (cells) => cells.map((cell) => String.fromCodePoint(cell >> 2)).join("");

/**
 * `cells` in the colours of their roles. A terminal that is a space gets a dot.
 * @param {Cells} cells
 * @returns {HTMLElement[]}
 */
function paint(cells) {
  const kinds = cells.map((cell) => (cell === 32 * 4 ? "t space" : ROLES[cell & 3]));
  const spans = [];
  for (let start = 0, end = 1; start < cells.length; end++) {
    if (kinds[end] === kinds[start] && kinds[start] !== "t space") continue;
    spans.push(make("span", kinds[start], textOf(cells.slice(start, end))));
    start = end;
  }
  return spans;
}

/** @type {(runs: Runs) => HTMLElement} */
const term = (runs) => make("span", "term", ...paint(decode(runs)));

/**
 * The configuration of step `index`, with the part within `margins` marked. If it has more cells
 * than `view`, it is cut to those around the start of that part.
 * @param {number} index
 * @param {Margins | null} margins
 * @param {number} view
 * @param {string} markClass
 * @returns {(HTMLElement | string)[]}
 */
function marked(index, margins, view, markClass = "") {
  const cells = derivation.configuration(index);
  const start = margins?.[0] ?? 0;
  const from = Math.max(0, Math.min(start - Math.floor(view / 2), cells.length - view));
  const to = Math.min(cells.length, from + view);
  const end = margins ? Math.min(to, cells.length - margins[1]) : start;
  return [
    from > 0 ? "…" : "",
    ...paint(cells.slice(from, start)),
    margins ? make("mark", markClass, ...paint(cells.slice(start, end))) : "",
    ...paint(cells.slice(end, to)),
    to < cells.length ? "…" : "",
  ];
}

/** @type {(move: Move) => string} */
function reasonOf({ first, last, step }) {
  if (step.axiom === null) return "Start";
  if (first < last) return `Query, ${last - first + 1} steps folded`;
  const rules = step.axiom === 1 ? `, ${derivation.nodes[step.node].cites}` : "";
  return `Axiom ${step.axiom}${rules}${step.depth % 2 ? ", inverted" : ""}`;
}

/**
 * What folds `query` at a click, or with no query, a gap as wide.
 * @param {number | undefined} query
 * @returns {HTMLElement}
 */
function twisty(query) {
  const element = make("span", "twisty");
  element.setAttribute("aria-hidden", "true");
  if (query === undefined) return element;
  element.dataset.query = String(query);
  element.classList.toggle("folded", derivation.folded.has(query));
  element.title = derivation.folded.has(query) ? "Unfold this query" : "Fold this query";
  element.addEventListener("click", (event) => {
    event.stopPropagation();
    if (derivation.moves[derivation.moveOf(current)].step.node !== query) {
      current = derivation.places[query].answered;
    }
    toggle(query);
  });
  return element;
}

/** @type {(first: number, end: number) => HTMLElement[]} */
function makeStepRows(first, end) {
  // The rest of a row holds its number and, on a wide page, its reason.
  const view = Math.max(24, columnsOf(stepList.element) - (NARROW.matches ? 10 : 28));
  return derivation.moves.slice(first, end).map((move, offset) => {
    const { step, last } = move;
    const row = make(
      "div",
      "row",
      make("span", "number", String(last)),
      twisty(step.axiom === 4 ? step.node : undefined),
      make("span", "term", ...marked(last, step.new, view)),
      make("span", "faint", reasonOf(move)),
    );
    row.setAttribute("role", "option");
    row.setAttribute("aria-posinset", String(first + offset + 1));
    row.setAttribute("aria-setsize", String(derivation.moves.length));
    return row;
  });
}

/** @type {(first: number, end: number) => HTMLElement[]} */
function makeTreeRows(first, end) {
  const nodes = derivation.shown.slice(first, end);
  const outermost = Math.min(...nodes.map((node) => derivation.places[node].level));
  return nodes.map((node) => {
    const { label, span, text, cites } = derivation.nodes[node];
    const { level, answered } = derivation.places[node];
    const guides = make("span", "guides");
    guides.style.setProperty("--levels", String(level - Math.max(0, outermost - LEVELS)));
    const remark = make("span", "faint", `${span[0]}..${span[1]} · ${cites}`);
    const row = make("div", "row", guides, twisty(answered < 0 ? undefined : node), term(label), remark);
    row.title = `${textOf(decode(label))} derives ${textOf(decode(text))}`;
    row.setAttribute("role", "treeitem");
    row.setAttribute("aria-level", String(level + 1));
    if (answered >= 0) row.setAttribute("aria-expanded", String(!derivation.folded.has(node)));
    return row;
  });
}

/**
 * What justifies `move`: its rules with their variables' values, or its query.
 * @param {Move} move
 * @returns {(HTMLElement | string)[]}
 */
function explain({ first, last, step }) {
  const node = derivation.nodes[step.node];
  if (step.axiom === null) return ["The start answer, paired with the value."];
  if (step.axiom === 4) {
    const forwards = first < last ? "The query is evaluated." : "The query gives its value.";
    const backwards = "Backwards: the query grows out of its value.";
    return [make("div", "", term(node.label)), make("div", "faint", step.depth % 2 ? backwards : forwards)];
  }
  if (node.rules.length === 0) return ["Terminals generate themselves, and λ generates nothing."];
  return node.rules.flatMap(([rule, bindings]) => {
    const values = bindings.flatMap(([name, value]) => [", ", `&${name} = `, term(value)]).slice(1);
    return [make("div", "term", data.rules[rule].source), make("div", "term faint", ...values)];
  });
}

/** @type {(matched: number) => void} */
function drawInput(matched) {
  const { input } = data;
  const from = Math.max(0, Math.min(matched - INPUT_VIEW, input.length - 2 * INPUT_VIEW));
  const to = from + 2 * INPUT_VIEW;
  byId("matched").textContent = `Input matched: ${matched} of ${input.length}`;
  byId("input").replaceChildren(
    from > 0 ? "…" : "",
    make("span", "taken", input.slice(from, matched).join("")),
    make("span", "faint", input.slice(matched, to).join("")),
    to < input.length ? "…" : "",
  );
}

/** @type {(id: string, parts: (HTMLElement | string)[]) => void} */
function drawConfiguration(id, parts) {
  const box = byId(id);
  box.replaceChildren(...parts);
  box.scrollTop = (box.querySelector("mark")?.offsetTop ?? 0) - box.clientHeight / 3;
}

/** @type {(id: string, isEnabled: boolean) => void} */
const enable = (id, isEnabled) => byId(id).setAttribute("aria-disabled", String(!isEnabled));

/** @returns {void} */
function draw() {
  const { moves, steps, folded, shown, queries } = derivation;
  const index = derivation.moveOf(current);
  const { first, last, step } = moves[index];
  const count = `${first < last ? `Steps ${first}–${last}` : `Step ${last}`} of ${steps.length - 1}`;
  byId("counter").textContent = count;
  [slider.max, slider.value] = [String(moves.length - 1), String(index)];
  slider.setAttribute("aria-valuetext", count);
  for (const id of ["first", "back"]) enable(id, index > 0);
  for (const id of ["next", "last"]) enable(id, index < moves.length - 1);

  drawConfiguration("before", marked(Math.max(0, first - 1), step.old, STEP_VIEW, "old"));
  drawConfiguration("after", index > 0 ? marked(last, step.new, STEP_VIEW) : []);
  byId("arrow").textContent = index === 0 ? "" : first < last || step.steps > 1 ? "⇒*" : "⇒";
  byId("reason").textContent = reasonOf(moves[index]);
  byId("rule").replaceChildren(...explain(moves[index]));
  const direction = step.depth % 2 ? "runs backwards" : "runs forwards";
  byId("depth").replaceChildren(make("b", "", String(step.depth)), make("span", "faint", direction));
  drawInput(steps[last].matched);

  enable("fold", derivation.queryAround(step.node) !== undefined);
  enable("fold-all", queries.length > 0);
  byId("fold").textContent = first < last ? "Unfold query" : "Fold query";
  byId("fold-all").textContent = isAllFolded() && folded.size > 0 ? "Unfold all" : "Fold all";
  stepList.show(moves.length, index);
  treeList.show(shown.length, shown.indexOf(step.node));
}

/** @type {(index: number) => void} */
function goToMove(index) {
  current = derivation.moves[Math.max(0, Math.min(index, derivation.moves.length - 1))].last;
  draw();
}

/** @type {(row: number) => void} */
function goToTreeRow(row) {
  const step = derivation.places[derivation.shown[row]]?.applied ?? -1;
  if (step >= 0) current = step;
  draw();
}

/** @type {(query: number | undefined) => void} */
function toggle(query) {
  if (query !== undefined) derivation.fold([query], !derivation.folded.has(query));
  draw();
}

/** @type {() => boolean} */
const isAllFolded = () => derivation.folded.size === derivation.queries.length;

/** @type {(moves: number) => void} */
const advance = (moves) => goToMove(derivation.moveOf(current) + moves);

/** @type {(rows: number) => void} */
function descend(rows) {
  if (document.activeElement === treeList.element) goToTreeRow(treeList.selected + rows);
  else advance(rows);
}

/** @type {Record<string, () => void>} By the button's id. */
const actions = {
  first: () => advance(-Infinity),
  back: () => advance(-1),
  next: () => advance(1),
  last: () => advance(Infinity),
  fold: () => toggle(derivation.queryAround(derivation.moves[derivation.moveOf(current)].step.node)),
  "fold-all": () => {
    derivation.fold(derivation.queries, !isAllFolded());
    draw();
  },
};

/** @type {Record<string, (() => void) | undefined>} By the key's name in lower case. */
const keys = {
  home: actions.first,
  arrowleft: actions.back,
  arrowright: actions.next,
  end: actions.last,
  arrowup: () => descend(-1),
  arrowdown: () => descend(1),
  pageup: () => advance(-10),
  pagedown: () => advance(10),
  f: actions.fold,
  a: actions["fold-all"],
};

/**
 * Makes the configurations' boxes as high as the widest one needs, up to a few lines.
 * @returns {void}
 */
function fit() {
  const [rewrite, box] = [byId("rewrite"), byId("before")];
  rewrite.classList.remove("long");
  rewrite.classList.toggle("long", derivation.widest > columnsOf(box));
  const lines = Math.ceil(derivation.widest / columnsOf(box));
  rewrite.style.setProperty("--lines", String(Math.min(3, lines)));
}

/** @type {(index: number) => void} */
function choose(index) {
  [derivation, current] = [new Derivation(sources[index]), 0];
  const shown = data.input.slice(0, 2 * INPUT_VIEW).join("");
  const input = data.input.length > 0 ? [`t${shown}`] : ["pλ"];
  if (data.input.length > 2 * INPUT_VIEW) input.push("p…");
  byId("claim").replaceChildren("derives ", term(input), " with the value ", term(derivation.value));
  document.title = `${data.grammar}: ${textOf(decode(input))}`;
  byId("steps").style.setProperty("--digits", String(String(derivation.steps.length).length));
  fit();
  draw();
}

byId("grammar").textContent = data.grammar;
byId("notice").hidden = data.limit === null;
byId("notice").textContent = data.limit && `This is incomplete: a limit (${data.limit}) stopped the run.`;
if (sources.length > 0) {
  for (const [index, { value }] of sources.entries()) {
    picker.add(new Option(`Derivation ${index + 1} of ${sources.length}: ${textOf(decode(value))}`));
  }
  picker.hidden = sources.length === 1;
  picker.addEventListener("change", () => choose(picker.selectedIndex));
  slider.addEventListener("input", () => goToMove(slider.valueAsNumber));
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  addEventListener("resize", fit);
  addEventListener("keydown", (event) => {
    const action = keys[event.key.toLowerCase()];
    if (!action || event.altKey || event.ctrlKey || event.metaKey || event.target === picker) return;
    event.preventDefault();
    action();
  });
  byId("main").hidden = false;
  choose(0);
}
