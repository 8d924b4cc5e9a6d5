/* exported Derivation, ROLES, decode */

/**
 * What `mod.rs` writes.
 * @typedef {object} Data
 * @property {string} grammar
 * @property {string[]} input Each terminal as it is spelled.
 * @property {{value: Runs, nodes: ProofNode[], steps: Step[]}[]} derivations
 * @property {{citation: string, source: string}[]} rules
 * @property {string | null} limit What cut the derivations short.
 */

/** @typedef {string[]} Runs Spelled text. Each string is led by the initial of its role. */
/** @typedef {number[]} Cells Spelled text. Each number is a code point times 4, plus its role. */
/** @typedef {[number, number]} Margins The cells before and after a part of a configuration. */

/**
 * A pair or a query. It comes before those under it, and the root is its own parent.
 * @typedef {object} ProofNode
 * @property {number} parent
 * @property {boolean} query
 * @property {Runs} label
 * @property {[number, number]} span
 * @property {Runs} text
 * @property {string} cites
 * @property {[number, [string, Runs][]][]} rules Each with the values of its variables.
 */

/**
 * A configuration, as an edit of the one before it. The start pair has no axiom and no marks.
 * @typedef {object} Step
 * @property {Margins} keep
 * @property {Runs} put
 * @property {Margins | null} old The part of the configuration before that was replaced.
 * @property {Margins | null} new The part of this one that was written.
 * @property {1 | 4 | null} axiom
 * @property {number} node
 * @property {number} steps More than one, if it stands for all those of a hidden operator.
 * @property {number} depth
 * @property {number} matched
 */

/**
 * What is shown as one step: a single one, or all those of a folded query.
 * @typedef {object} Move
 * @property {number} first
 * @property {number} last
 * @property {Step} step The one that stands for them. For a query, that is its Axiom 4.
 */

const ROLES = "top";
/** A configuration is kept whole once in this many steps. */
const STRIDE = 64;

/** @type {(runs: Runs) => Cells} */
const decode = (runs) =>
  runs.flatMap((run) =>
    Array.from(run.slice(1), (c) => (c.codePointAt(0) ?? 0) * 4 + ROLES.indexOf(run[0])),
  );

/** A derivation, its proof tree, and which of its queries are folded. */
class Derivation {
  /** @param {Data["derivations"][number]} source */
  constructor({ value, nodes, steps }) {
    this.value = value;
    this.nodes = nodes;
    this.steps = steps;
    /** For each node: its level, the end of its subtree, its steps' range, and its own two steps. */
    this.places = nodes.map((_, node) => {
      return { level: 0, end: node + 1, first: Infinity, last: -1, applied: -1, answered: -1 };
    });
    /** The most cells in a configuration. */
    this.widest = 0;
    steps.forEach(({ keep, put, axiom, node }, index) => {
      this.widest = Math.max(this.widest, keep[0] + keep[1] + put.join("").length - put.length);
      if (axiom === null) return;
      const place = this.places[node];
      place[axiom === 1 ? "applied" : "answered"] = index;
      place.first = Math.min(place.first, index);
      place.last = index;
    });
    for (let node = nodes.length - 1; node > 0; node--) {
      const [place, above] = [this.places[node], this.places[nodes[node].parent]];
      above.end = Math.max(above.end, place.end);
      above.first = Math.min(above.first, place.first);
      above.last = Math.max(above.last, place.last);
    }
    for (let node = 1; node < nodes.length; node++) {
      this.places[node].level = this.places[nodes[node].parent].level + 1;
    }
    /** The queries that can be folded: all, unless a limit cut off their Axiom 4. */
    this.queries = [...nodes.keys()].filter((node) => this.places[node].answered >= 0);
    /** @type {Cells[]} */
    this.kept = [decode(steps[0].put)];
    this.latest = { index: 0, cells: this.kept[0] };
    /** @type {Set<number>} */
    this.folded = new Set();
    /** @type {number[]} The nodes that no fold hides. */
    this.shown = [];
    /** @type {Move[]} */
    this.moves = [];
    this.fold([], true);
  }

  /**
   * The configuration that step `index` reaches.
   * @param {number} index
   * @returns {Cells}
   */
  configuration(index) {
    const kept = Math.min(Math.floor(index / STRIDE), this.kept.length - 1);
    let { index: at, cells } = this.latest;
    if (at > index || at < kept * STRIDE) [at, cells] = [kept * STRIDE, this.kept[kept]];
    while (at < index) {
      const { keep, put } = this.steps[++at];
      cells = cells.slice(0, keep[0]).concat(decode(put), cells.slice(cells.length - keep[1]));
      if (at % STRIDE === 0) this.kept[at / STRIDE] = cells;
    }
    this.latest = { index, cells };
    return cells;
  }

  /**
   * @param {number[]} queries
   * @param {boolean} isFolded
   * @returns {void}
   */
  fold(queries, isFolded) {
    for (const query of queries) this.folded[isFolded ? "add" : "delete"](query);
    /** @type {Map<number, Move>} */
    const folds = new Map();
    this.shown = [];
    for (let node = 0; node < this.nodes.length; ) {
      const { first, last, answered, end } = this.places[node];
      this.shown.push(node);
      if (this.folded.has(node)) folds.set(first, { first, last, step: this.steps[answered] });
      node = this.folded.has(node) ? end : node + 1;
    }
    this.moves = [];
    for (let first = 0; first < this.steps.length; ) {
      const move = folds.get(first) ?? { first, last: first, step: this.steps[first] };
      this.moves.push(move);
      first = move.last + 1;
    }
  }

  /**
   * The place among the moves of the one that holds step `index`.
   * @param {number} index
   * @returns {number}
   */
  moveOf(index) {
    return this.moves.findIndex((move) => move.last >= index);
  }

  /**
   * The innermost query that `node` is or lies under.
   * @param {number} node
   * @returns {number | undefined}
   */
  queryAround(node) {
    while (node > 0 && this.places[node].answered < 0) node = this.nodes[node].parent;
    return node > 0 ? node : undefined;
  }
}
