// What the page and a worker say to each other. The replies are written by the Rust code in ../src.

/** A start and an end, in UTF-16 code units. */
export type Span = [number, number];
export type Verdict = "accept" | "reject" | "undecided";
/** The limit that has cut something short, if one has. */
export type Limit = string | null;

export interface Problem {
  span: Span;
  severity: "error" | "warning";
  message: string;
  fixes: { title: string; span: Span; text: string }[];
}

export interface Outcome {
  verdict: Verdict;
  values: string[];
  limit: Limit;
  activity: string | null;
}

export interface Failure {
  span: Span;
  place: [line: number, column: number];
  message: string;
  report: string;
}

/** A row's children come straight after it. */
export type Row = [depth: number, label: string, span: Span | null];

export interface Tree {
  rows: Row[];
  limit: Limit;
}

export interface Ambiguity {
  span: Span;
  answer: string;
  report: string;
}

/** Derivations in some format. */
export interface Written {
  verdict: Verdict;
  text: string;
  count: number;
  limit: Limit;
}

export interface Test {
  line: number;
  input: string;
  isQuery: boolean;
  verdict: Verdict;
  values: string[] | null;
}

export interface Property {
  line: number;
  file: string | null;
  kind: string;
  name: string | null;
}

export interface Finding {
  passed: boolean | null;
  cases: number;
  undecided: number;
  limit: Limit;
  counterexample: { input: string; values: string[]; explanation: string } | null;
}

/** The methods of a grammar. */
export interface Methods {
  highlights(): [Span, string][];
  problems(): Problem[];
  format(): string;
  check(input: string): [Outcome & { errors: Failure[]; mayHaveMoreErrors: boolean }, Tree];
  valueTree(input: string, index: number): Tree;
  parseTree(input: string, index: number): Tree;
  ambiguities(input: string): { all: Ambiguity[]; limit: Limit };
  checkJson(input: string): string;
  derivationPage(input: string): Written;
  derivationJson(input: string): Written;
  proofJson(input: string): Written;
  claims(): { tests: Test[]; properties: Property[] };
  test(index: number): Outcome & { passed: boolean | null; report: string | null };
  property(index: number, seed: number): Finding;
  sentences(
    seed: number,
    count: number,
  ): { all: { text: string; values: string[] }[]; limit: Limit; misread: string | null };
  rules(names: string): { text: string; latex: string; limit: Limit };
}

export interface Limits {
  seconds: number;
  /** In MiB, as `size` is. */
  memory: number;
  size: number;
  values: number;
}

/** A worker's first message. */
export interface Setup {
  module: WebAssembly.Module;
  /** The files that a grammar may import, as JSON. */
  imports: string;
}

export interface Request {
  grammar: string;
  limits: Limits;
  method: keyof Methods;
  args: unknown[];
}

/** A worker that `isSpent` has crashed, or holds much memory that it cannot give back. */
export type Reply = ({ json: string } | { error: string }) & { isSpent: boolean };
