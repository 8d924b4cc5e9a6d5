// The menu of examples, against the command.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { DIST, suite } from "./playground.ts";

const test = suite();
const root = fileURLToPath(new URL("../../../", import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "playground-"));
after(() => rmSync(cwd, { recursive: true }));

/** What the command prints for `grammar`. `RAG` names a binary to run in place of Cargo's. */
function rag(command: string, grammar: string, ...args: string[]): string {
  writeFileSync(join(cwd, "grammar.rag"), grammar);
  const cargo = ["cargo", "run", "--quiet", "--locked", "--manifest-path", join(root, "Cargo.toml"), "--"];
  const [program = "", ...before] = process.env.RAG ? [process.env.RAG] : cargo;
  const { stdout, stderr } = spawnSync(program, [...before, command, "grammar.rag", ...args], {
    cwd,
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  assert.notEqual(stdout, "", stderr);
  return stdout;
}

test("a first visit opens on an example that works, and loads less than 1.5 MB", async (playground) => {
  assert.equal(await playground.verdict(), "Accepted");
  assert.match(await playground.view.innerText(), /'ab\+a\*'/);
  const names = new Set(playground.requests.map((url) => url.replace(/.*\//, "") || "index.html"));
  assert.deepEqual([...names].sort(), readdirSync(DIST).sort());
  const size = [...names].reduce((sum, name) => sum + gzipSync(readFileSync(new URL(name, DIST))).length, 0);
  assert.ok(size < 1_500_000, `it loads ${size} bytes`);
});

test("each example is a file of grammars/ with a hint, and its JSON is the command's", async (playground) => {
  const paths = readdirSync(join(root, "grammars"), { recursive: true, encoding: "utf8" });
  const files = paths
    .filter((path) => path.endsWith(".rag"))
    .map((path) => readFileSync(join(root, "grammars", path), "utf8"));
  const titles = await playground.page.locator("#examples optgroup option").allTextContents();
  for (const title of ["One disjunction", "System F", "Protocol Buffers", "Lua"])
    assert.ok(titles.includes(title), title);

  for (const title of titles) {
    await playground.choose(title);
    const [grammar, input] = [await playground.read("Grammar"), await playground.read("Input")];
    const check = (text: string) => rag("check", grammar, text, "--format=json", "--spans", "--recover");
    assert.ok(files.includes(grammar), title);
    assert.notEqual(await playground.page.locator("#hint").innerText(), "", title);
    assert.equal(await playground.verdict(), "Accepted", title);
    assert.equal(await playground.download("Download JSON"), check(input), title);

    await playground.show("Derivation");
    assert.equal(
      await playground.download("Download proof as JSON"),
      rag("derive", grammar, input, "--format=proof"),
      title,
    );
    assert.equal(
      await playground.download("Download steps as JSON"),
      rag("derive", grammar, input, "--format=json"),
      title,
    );

    await playground.show("Result");
    await playground.write("Input", `${input}$`);
    assert.match(await playground.verdict(), /^Rejected/, title);
    assert.equal(await playground.download("Download JSON"), check(`${input}$`), title);
  }
});

test("the rules and the random sentences are the command's", async (playground) => {
  await playground.choose("System F");
  const grammar = await playground.read("Grammar");
  await playground.show("Rules");
  const shown = async () => `${(await playground.view.locator("pre").allTextContents()).join("\n\n")}\n`;
  assert.equal(await shown(), rag("rules", grammar));
  await playground.page.getByLabel("Only").fill("TypeOf");
  await playground.settle();
  assert.equal(await shown(), rag("rules", grammar, "TypeOf"));
  assert.equal(await playground.download("Download LaTeX"), rag("rules", grammar, "TypeOf", "--format=latex"));
  await playground.page.getByLabel("Only").fill("TypeOff");
  await playground.view.getByText("did you mean TypeOf?").waitFor();

  await playground.show("Sentences");
  for (const seed of [0, 1]) {
    const lines = rag("generate", grammar, "--random", `--seed=${seed}`, "--format=json").trim().split("\n");
    const starts = (texts: string[]) => texts.map((text) => text.slice(0, 400));
    const expected = lines.map((line) => (JSON.parse(line) as { input: string }).input);
    assert.deepEqual(starts(await playground.view.locator(".sample").allTextContents()), starts(expected));
    await playground.click("Draw others");
    await playground.settle();
  }
  const sentence = playground.view.locator(".sample").filter({ hasNotText: "…" }).first();
  await sentence.click();
  assert.equal(await playground.read("Input"), await sentence.textContent());
  assert.equal(await playground.verdict(), "Accepted");
});
