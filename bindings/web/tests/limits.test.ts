// Runs that do not end, and results that are too large to show at once.

import assert from "node:assert/strict";
import { AMBIGUOUS, ENDLESS, SUMS } from "./grammars.ts";
import { suite } from "./playground.ts";

const test = suite();

test("a grammar that never ends is undecided, and the limit is named", async (playground) => {
  await playground.page.getByLabel("Time limit").selectOption("1 s");
  assert.equal(await playground.run(ENDLESS, "x"), "Undecided");
  assert.match(await playground.view.innerText(), /The time limit of 1 s was reached[^]*busiest: rule/);
});

test("during such a run the page is alive, and Stop or an edit ends it", async (playground) => {
  await playground.page.getByLabel("Time limit").selectOption("600 s");
  await playground.write("Input", "x");
  await playground.write("Grammar", ENDLESS);
  await playground.page.locator(".syntax-Keyword", { hasText: "Import" }).waitFor();
  await playground.click("Stop");
  assert.equal(await playground.verdict(), "Stopped");
  await playground.click("Run again");
  await playground.page.locator("#stop:enabled").waitFor();
  assert.equal(await playground.run(SUMS, "a + b"), "Accepted");
});

test("tests that are stopped keep what they have found", async (playground) => {
  await playground.run(
    `Start: S\n${ENDLESS.replace(/.*/, "<S, #> -> 's'")}Accept: 's'\nAccept: (Count['0'] ? 'x')`,
    "s",
  );
  await playground.page.getByLabel("Time limit").selectOption("600 s");
  await playground.show("Tests");
  await playground.view.getByText("1 passed, 1 waiting").waitFor();
  await playground.click("Stop");
  await playground.view.getByText("1 passed, 1 stopped").waitFor();
});

test("a large result is shown a part at a time", async (playground) => {
  const { page, view } = playground;
  assert.equal(await playground.run(SUMS, `${"a +\n".repeat(20_000)}last`), "Accepted");
  assert.ok((await page.getByRole("treeitem").count()) < 50);
  await page.getByRole("tree").press("End");
  assert.equal(await page.getByRole("treeitem", { selected: true }).locator(".label").innerText(), "Word['last']");
  const length = async () => (await view.locator(".values pre").innerText()).length;
  const before = await length();
  await playground.click(/^Show more/);
  assert.ok(before < 3000 && (await length()) > before + 1000);
});

test("countless values are cut off, and the page says so", async (playground) => {
  assert.equal(await playground.run(AMBIGUOUS, `${"n+".repeat(30)}n`), "Accepted: 20 values");
  assert.match(await playground.view.innerText(), /The limit of 20 values was reached/);
});

test("a parse tree shows only the start of an answer that is too long to write", async (playground) => {
  const doubling = "Start: S['x']\n<S[&a], #> -> 'd' <S[&a &a]>\n<S[*], #> -> '.'";
  assert.equal(await playground.run(doubling, `${"d".repeat(22)}.`), "Accepted");
  await playground.page.getByRole("tree").press("End");
  assert.match(await playground.page.getByRole("treeitem", { selected: true }).innerText(), /^S\['x{60}'…\]/);
});

test("a module that cannot be fetched gets a message", async (playground) => {
  await playground.page.route("**/rag.wasm", (route) => route.fulfill({ body: "not a module" }));
  await playground.page.reload();
  assert.equal(await playground.verdict(), "Not checked");
  assert.match(await playground.view.innerText(), /rag could not be loaded/);
});
