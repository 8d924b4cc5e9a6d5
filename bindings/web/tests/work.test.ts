// Links, and keeping the user's work.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { AMBIGUOUS, SUMS } from "./grammars.ts";
import { Playground, suite } from "./playground.ts";

const test = suite();
const texts = async (playground: Playground) => [await playground.read("Grammar"), await playground.read("Input")];

async function share(playground: Playground) {
  await playground.click("Share a link");
  return playground.page.getByRole("textbox", { name: "Link" }).inputValue();
}

async function reload(playground: Playground) {
  await playground.page.reload();
  await playground.settle();
}

test("work survives a reload, and an example leaves a way back to it", async (playground) => {
  await playground.run(SUMS, "a + 😀");
  await reload(playground);
  assert.deepEqual(await texts(playground), [SUMS, "a + 😀"]);
  await playground.choose("JSON");
  await playground.click("Go back to it");
  assert.deepEqual(await texts(playground), [SUMS, "a + 😀"]);

  await playground.choose("JSON");
  await playground.choose("One disjunction");
  await reload(playground);
  await playground.page.getByLabel("Earlier work").selectOption({ index: 1 });
  assert.deepEqual(await texts(playground), [SUMS, "a + 😀"]);
});

test("a link holds both texts, and leaves a way back to what it replaces", async (playground) => {
  await playground.run(SUMS, "a + 😀");
  const link = await share(playground);
  await playground.run(AMBIGUOUS, "n");
  await playground.page.goto("about:blank");
  await playground.open(link);
  assert.deepEqual(await texts(playground), [SUMS, "a + 😀"]);
  await playground.click("Go back to it");
  await reload(playground);
  assert.deepEqual(await texts(playground), [AMBIGUOUS, "n"]);
});

test("two tabs do not overwrite each other's work", async (first) => {
  await first.run(SUMS, "a");
  const second = new Playground(await first.page.context().newPage());
  await second.open(first.page.url());
  await second.run(AMBIGUOUS, "n");
  await reload(first);
  assert.deepEqual(await texts(first), [SUMS, "a"]);
  await second.page.close();
  await first.page.getByLabel("Earlier work").selectOption({ index: 1 });
  assert.deepEqual(await texts(first), [AMBIGUOUS, "n"]);
});

test("a damaged link gets a message, and changes nothing", async (playground) => {
  const link = await share(playground);
  const packed = (json: string) => link.replace(/=.*/, `=${gzipSync(json).toString("base64url")}`);
  const changed = link.slice(0, -40) + (link.at(-40) === "A" ? "B" : "A") + link.slice(-39);
  const huge = packed(JSON.stringify({ grammar: " ".repeat(20 << 20), input: "" }));
  await playground.run(SUMS, "a");
  for (const damaged of [
    link.slice(0, -9),
    changed,
    link.replace(/#.*/, "#%%"),
    packed("null"),
    packed('{"grammar":1}'),
    huge,
  ]) {
    await playground.click("Close");
    await playground.open(damaged);
    assert.match(await playground.page.locator("#notice").innerText(), /This link is damaged/);
    assert.deepEqual(await texts(playground), [SUMS, "a"]);
  }
});

test("a browser that saves nothing is told of, and the page still works", async (playground) => {
  await playground.page.addInitScript("Storage.prototype.setItem = () => { throw new Error('full'); }");
  await reload(playground);
  assert.match(await playground.page.getByRole("alert").innerText(), /does not let this page save/);
  assert.equal(await playground.run(SUMS, "a"), "Accepted");
  await playground.choose("JSON");
  await playground.page.getByLabel("Earlier work").selectOption({ index: 1 });
  assert.deepEqual(await texts(playground), [SUMS, "a"]);
});
