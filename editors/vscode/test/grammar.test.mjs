// The TextMate grammar, run by the engine that VS Code runs it with.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const extension = dirname(dirname(fileURLToPath(import.meta.url)));
const [{ scopeName, path }] = JSON.parse(readFileSync(join(extension, "package.json"), "utf8")).contributes.grammars;
const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(readFileSync(wasm));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(readFileSync(join(extension, path), "utf8"), path),
});
const grammar = (await registry.loadGrammar(scopeName)) ?? assert.fail("the grammar does not load");

/**
 * Each stretch of `text` that is not blank, with its innermost scope.
 * @param {string} text
 * @returns {{ text: string, scope: string }[]}
 */
function tokenize(text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    /** @type {{ text: string, scope: string }[]} */
    const stretches = [];
    for (const { startIndex, endIndex, scopes } of tokens) {
      const [text, scope, last] = [line.slice(startIndex, endIndex), scopes[scopes.length - 1], stretches.at(-1)];
      if (last?.scope === scope) last.text += text;
      else stretches.push({ text, scope });
    }
    return stretches.filter(({ text }) => text.trim() !== "");
  });
}

/**
 * Asserts which stretches of `text` have a scope that starts with each key.
 * @param {string} text
 * @param {Record<string, string[]>} expected
 * @returns {void}
 */
function assertScopes(text, expected) {
  const tokens = tokenize(text);
  for (const [prefix, texts] of Object.entries(expected)) {
    const found = tokens.filter(({ scope }) => scope.startsWith(prefix)).map(({ text }) => text);
    assert.deepEqual(found, texts, prefix);
  }
}

test("a rule has its name, types, variables and operators", () => {
  assertScopes("@T-App &x : &WORD; &x != Var[*]; <Größe[&x], #> -> `if` <Sum> // <No, &y>", {
    "entity.name.tag": ["@T-App"],
    "entity.name.type": ["&WORD"],
    "entity.name.function": ["Größe", "Sum"],
    "variable.other.rag": ["&x", "&x", "&x"],
    "variable.other.enummember": ["Var"],
    "keyword.operator": ["!=", "*", "->"],
    "constant.language": ["#"],
    string: ["`if`"],
    comment: ["// <No, &y>"],
  });
});

test("a word is a keyword only before its colon", () => {
  assertScopes("Name: Tiny\nName ::= /a/\nImport: Lists Start: Name\nAlways: <Accept, &v> => <Never>\nUnique: S", {
    "keyword.control": ["Name", "Import", "Start", "Always", "Unique"],
    "entity.name.namespace": ["Tiny", "Lists"],
    "entity.name.function": ["Name", "Accept", "Never"],
  });
});

test("a regex holds quotes and slashes, and may be on the next line", () => {
  assertScopes("Layout: /\\s|\\/\\/'/ // one\n&T ::= // two\n  /[`\"]/\n<S, #> -> ~/a/ ~'b' ~&c\nLayout: Blank", {
    "string.regexp": ["/\\s|\\/\\/'/", '/[`"]/', "/a/"],
    "string.quoted": ["'b'"],
    "entity.name.type": ["&T"],
    "variable.other": ["&c", "Blank"],
    comment: ["// one", "// two"],
  });
});

test("a string has escapes, holds no comment, and ends with its line", () => {
  assertScopes("Accept: '//\\'\\u{1b}\\q' `\\`` 'open\nReject: \"it's\"", {
    "constant.character.escape": ["\\'\\u{1b}", "\\`"],
    invalid: ["\\q"],
    comment: [],
    "keyword.control": ["Accept", "Reject"],
    "string.quoted.double": ['"it\'s"'],
  });
});

test("the short forms are known, and their words are names elsewhere", () => {
  assertScopes("Extend: 'a.rag'\nleft 12; otherwise; <E, left> -> (/a'/ | '\\x41'{2,3})+ </b/, otherwise> ++ right", {
    "keyword.control": ["Extend", "left", "otherwise"],
    "constant.numeric": ["12", "2", "3"],
    "string.regexp": ["/a'/", "/b/"],
    "constant.character.escape": ["\\x41"],
    "keyword.operator": ["->", "|", "+", "++"],
    "variable.other.enummember": ["left", "otherwise", "right"],
  });
});

test("the signs of the papers are known", () => {
  assertScopes("&x ≠ λ; ⟨S, λx⟩ → ‘a’ ⟨λ, &x⟩", {
    "keyword.operator": ["≠", "→"],
    "constant.language": ["λ", "λ"],
    "entity.name.function": ["S"],
    string: ["‘a’"],
  });
});

test("everything in the project's grammars has a scope, and nothing is invalid", () => {
  const folder = join(extension, "../../grammars");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".rag"));
  assert.ok(names.length > 0);
  for (const name of names) {
    const tokens = tokenize(readFileSync(join(folder, name), "utf8"));
    assert.deepEqual(tokens.filter(({ scope }) => scope === scopeName || scope.startsWith("invalid")), [], name);
  }
});
