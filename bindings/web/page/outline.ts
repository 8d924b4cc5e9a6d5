// A tree that folds. Only the rows in sight are in the document, so its size does not matter.

import { abridged, element, fill } from "./dom.ts";
import type { Row, Span } from "./protocol.ts";

/** The height of a row in pixels, as the style sheet has it. */
const ROW = 24;
/** The levels of indentation that are kept to the left of the shallowest row in sight. */
const MARGIN = 6;

interface Node {
  id: number;
  row: Row;
  parent: Node | undefined;
  hasChildren: boolean;
  isFolded: boolean;
}

export class Outline {
  readonly element = element("div", { className: "outline", role: "tree", ariaLabel: "Tree", tabIndex: 0 });
  readonly #sheet = element("div");
  readonly #nodes: Node[];
  /** Those that no fold hides. */
  #shown: Node[];
  #active: Node | undefined;

  /** `light` is given the text of the node that is pointed at, and whether that was chosen in the tree. */
  constructor(
    rows: Row[],
    private readonly input: string,
    private readonly light: (span: Span | null, isChosen: boolean) => void,
  ) {
    const path: Node[] = [];
    this.#shown = this.#nodes = rows.map((row, id) => {
      const [depth] = row;
      const hasChildren = (rows[id + 1]?.[0] ?? 0) > depth;
      return (path[depth] = { id, row, parent: path[depth - 1], hasChildren, isFolded: false });
    });
    this.element.append(this.#sheet);
    this.element.onscroll = () => this.#draw();
    this.element.onkeydown = (event) => this.#press(event);
    this.element.onpointerleave = () => light(this.#active ? spanOf(this.#active) : null, false);
    new ResizeObserver(() => this.#draw()).observe(this.element);
    this.#draw();
  }

  /** Unfolds down to the smallest node that holds `selection`. */
  reveal([start, end]: Span): void {
    const smallest = (from: number, to: number) => {
      let [best, length]: [Node | undefined, number] = [undefined, Infinity];
      for (const node of this.#nodes) {
        const span = node.row[2];
        if (span && span[0] <= from && to <= span[1] && span[1] - span[0] <= length)
          [best, length] = [node, span[1] - span[0]];
      }
      return best;
    };
    const node = smallest(start, Math.max(end, start + 1)) ?? smallest(start, end);
    for (let above = node?.parent; above; above = above.parent) above.isFolded = false;
    this.#refold();
    this.#activate(node, false);
  }

  /** Folds all below the top, or unfolds all. */
  foldAll(isFolded: boolean): void {
    const only = this.#nodes.filter((node) => !node.parent).length === 1 ? this.#nodes[0] : undefined;
    for (const node of this.#nodes) node.isFolded = isFolded && node.hasChildren && node !== only;
    this.#refold();
    this.#activate(undefined, false);
  }

  #refold(): void {
    let hiddenBelow = Infinity;
    this.#shown = this.#nodes.filter(({ row: [depth], isFolded }) => {
      if (depth > hiddenBelow) return false;
      hiddenBelow = isFolded ? depth : Infinity;
      return true;
    });
    this.#draw();
  }

  #toggle(node: Node): void {
    node.isFolded = node.hasChildren && !node.isFolded;
    this.#refold();
  }

  #activate(node: Node | undefined, isChosen = true): void {
    this.#active = node;
    if (node) {
      const [top, { scrollTop, clientHeight }] = [this.#shown.indexOf(node) * ROW, this.element];
      this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + ROW - clientHeight));
    }
    this.#draw();
    this.light(node ? spanOf(node) : null, isChosen);
  }

  #press(event: KeyboardEvent): void {
    const node = this.#active;
    const [place, page] = [node ? this.#shown.indexOf(node) : -1, Math.floor(this.element.clientHeight / ROW)];
    const move = (by: number) => this.#activate(this.#shown[Math.max(0, Math.min(place + by, this.#shown.length - 1))]);
    const toggle = () => (node ? this.#toggle(node) : move(1));
    const keys: Record<string, (() => void) | undefined> = {
      ArrowDown: () => move(1),
      ArrowUp: () => move(-1),
      PageDown: () => move(page),
      PageUp: () => move(-page),
      Home: () => move(-Infinity),
      End: () => move(Infinity),
      ArrowRight: () => (node?.isFolded ? toggle() : move(1)),
      ArrowLeft: () => (node?.hasChildren && !node.isFolded ? toggle() : this.#activate(node?.parent ?? node)),
      Enter: toggle,
      " ": toggle,
    };
    const action = event.altKey || event.ctrlKey || event.metaKey ? undefined : keys[event.key];
    if (action) event.preventDefault();
    action?.();
  }

  #draw(): void {
    this.#sheet.style.height = `${this.#shown.length * ROW}px`;
    const first = Math.floor(this.element.scrollTop / ROW);
    const nodes = this.#shown.slice(first, first + Math.ceil(this.element.clientHeight / ROW) + 2);
    const shift = Math.max(0, Math.min(...nodes.map(({ row: [depth] }) => depth)) - MARGIN);
    this.#sheet.style.paddingTop = `${first * ROW}px`;
    fill(this.#sheet, ...nodes.map((node) => this.#item(node, shift)));
    if (this.#active && nodes.includes(this.#active))
      this.element.setAttribute("aria-activedescendant", `node-${this.#active.id}`);
    else this.element.removeAttribute("aria-activedescendant");
  }

  #item(node: Node, shift: number): HTMLElement {
    const [depth, label, span] = node.row;
    const twisty = element("span", { className: "twisty" });
    const text = span && abridged(this.input.slice(span[0], Math.min(span[1], span[0] + 81)), 80);
    const item = element(
      "div",
      {
        id: `node-${node.id}`,
        role: "treeitem",
        ariaLevel: String(depth + 1),
        ariaExpanded: node.hasChildren ? String(!node.isFolded) : null,
        ariaSelected: String(node === this.#active),
        onpointermove: () => this.light(spanOf(node), false),
        onclick: ({ target }) => {
          if (target === twisty) this.#toggle(node);
          this.#activate(node);
        },
      },
      twisty,
      element("span", { className: span ? "label" : "label bare" }, label),
      element("span", { className: "excerpt" }, text),
    );
    item.style.paddingLeft = `${depth - shift}rem`;
    return item;
  }
}

/** Only operators have spans, so text has that of the operator around it. */
function spanOf(node: Node): Span | null {
  return node.row[2] ?? node.parent?.row[2] ?? node.parent?.parent?.row[2] ?? null;
}
