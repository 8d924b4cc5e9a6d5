// The menu of examples.

import type { Work } from "./work.ts";

/** The text of each file of grammars/, by its path in there. `bundle.ts` puts it in. */
declare const GRAMMARS: Record<string, string>;
export const files = GRAMMARS;

export interface Example extends Work {
  group: string;
  title: string;
  /** What to try. */
  hint: string;
}

function example(path: string, title: string, input: string, hint: string): Example {
  const grammar = files[`${path}.rag`];
  if (grammar === undefined) throw new Error(`there is no grammars/${path}.rag`);
  return { group: path.startsWith("thesis/") ? "From the thesis" : "Languages", title, grammar, input, hint };
}

/** What a first visit opens on. */
export const welcome = example(
  "thesis/postfix",
  "Infix to postfix",
  "(a+b)*a",
  "Type +c after the input, and then teach the grammar that letter with the rule <T, 'c'> -> 'c'.",
);

export const examples = [
  example("thesis/or", "One disjunction", "F∨T", "Change the last T to F, and then step through the Derivation."),
  example(
    "thesis/triple",
    "A word three times",
    "hahaha",
    "The value of W is run as syntax, twice. Try abcabcabc, and then delete its last letter.",
  ),
  example(
    "thesis/abc-operators",
    "aⁿbⁿcⁿ",
    "aaabbbccc",
    "No context-free grammar can count three things. Delete a c, or look at the Sentences.",
  ),
  example(
    "thesis/peano-add",
    "Addition by queries",
    "ss0+s0",
    "A query (R ? text) parses a text that the grammar has made. Follow the sum in the Derivation.",
  ),
  welcome,
  example(
    "thesis/big-step-store",
    "Big-step semantics",
    "sequence(put(x,True),if(get(x),put(y,False),get(x)))",
    "The value is the result of running the program, with its store. Put False in x.",
  ),
  example(
    "languages/json",
    "JSON",
    `{\n  "name": "rag",\n  "tags": ["grammar", "parser"],\n  "stable": true\n}`,
    "Point at a node of the tree to see its text, or click in the input to find its node.",
  ),
  example(
    "languages/extensible",
    "A calculator that learns operators",
    "infixl 5 a ~ b = (a + b) / 2;\n1 + 3 ~ 10",
    "The first line adds ~ to the syntax. Change its precedence from 5 to 8, or delete the line.",
  ),
  example(
    "languages/system-f",
    "System F",
    "(ΛX. λf: X -> X. λx: X. f (f x))\n  [Nat] (λn: Nat. succ n) 0",
    "See the Rules. Then delete the rule E-Succ, and Tests finds a term that is stuck.",
  ),
  example(
    "languages/mini-ml",
    "A small ML",
    "let id = fun x -> x in\n(id 0, id true)",
    "Only programs that have a type are accepted. Try (fun id -> (id 0, id true)) (fun x -> x).",
  ),
  example(
    "languages/featherweight-java",
    "Featherweight Java",
    `class A extends Object { }
class Box extends Object {
  Object item;
  Box with(Object x) { return new Box(x); }
}
new Box(new Object()).with(new A()).item`,
    "Misspell a field to see which premise fails. Tests tries progress and preservation on random programs.",
  ),
  example(
    "languages/proto3",
    "Protocol Buffers",
    `syntax = "proto3";

message Order {
  string customer = 1;
  repeated Item items = 2;

  message Item {
    string name = 1;
    uint32 count = 2;
  }
}
`,
    "Give two fields the same number, and misspell a type. Both errors are shown at once.",
  ),
  example(
    "languages/lua",
    "Lua",
    `local limit <const> = 10

local function fib(n)
  if n < 2 then return n end
  return fib(n - 1) + fib(n - 2)
end

for i = 1, limit do
  print(i, fib(i))
end
`,
    "Assign to limit, or put a break outside the loop. The grammar makes the checks of Lua's compiler.",
  ),
];
