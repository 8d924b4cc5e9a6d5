// The user's grammar and input, kept in the browser's storage with the versions that were replaced.

export interface Work {
  grammar: string;
  input: string;
}

export type Earlier = Work & { time: number };

const [CURRENT, EARLIER] = ["rag.work", "rag.earlier"];
const MAX_EARLIER = 50;

export function isWork(value: unknown): value is Work {
  const { grammar, input } = Object(value) as Record<string, unknown>;
  return typeof grammar === "string" && typeof input === "string";
}

export const isSame = (a: Work, b: Work | undefined) => a.grammar === b?.grammar && a.input === b.input;

/** Even to name a storage can throw, where the browser's settings forbid it. */
function read(storage: "localStorage" | "sessionStorage", key: string): unknown {
  try {
    return JSON.parse(window[storage].getItem(key) ?? "null");
  } catch {
    return null;
  }
}

export class Store {
  /** What this tab last saw as the current work of all tabs. */
  #seen: Work | undefined;
  /** Those that the storage had no room for. */
  #unsaved: Earlier[] = [];

  /** An example `isReplaceable`, since the menu has it anyway. */
  constructor(
    private readonly isReplaceable: (work: Work) => boolean,
    private readonly onFailure: () => void,
  ) {}

  /** This tab's work, or else that of the tab which was used last. */
  restore(): Work | undefined {
    return (this.#seen = [read("sessionStorage", CURRENT), read("localStorage", CURRENT)].find(isWork));
  }

  save(work: Work): void {
    const shared = read("localStorage", CURRENT);
    if (isWork(shared) && !isSame(shared, this.#seen)) this.keep(shared);
    this.#write("sessionStorage", CURRENT, work);
    if (this.#write("localStorage", CURRENT, work)) this.#seen = work;
  }

  /** The latest comes first. */
  get earlier(): Earlier[] {
    const stored = read("localStorage", EARLIER);
    return [...this.#unsaved, ...(Array.isArray(stored) ? (stored.filter(isWork) as Earlier[]) : [])];
  }

  /** Adds `work` to the earlier ones, and says whether it was worth that. */
  keep(work: Work): boolean {
    if (this.isReplaceable(work)) return false;
    const kept = { ...work, time: Date.now() };
    const all = [kept, ...this.earlier.filter((other) => !isSame(work, other))].slice(0, MAX_EARLIER);
    this.#unsaved = this.#write("localStorage", EARLIER, all) ? [] : [kept, ...this.#unsaved];
    return true;
  }

  #write(storage: "localStorage" | "sessionStorage", key: string, value: unknown): boolean {
    try {
      window[storage].setItem(key, JSON.stringify(value));
      return true;
    } catch {
      this.onFailure();
      return false;
    }
  }
}
