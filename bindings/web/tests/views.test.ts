// The two editors, and what the views show about them.

import assert from "node:assert/strict";
import { AMBIGUOUS, SUMS } from "./grammars.ts";
import { suite } from "./playground.ts";

const test = suite();

test("the input and the grammar are checked as they are typed", async (playground) => {
  await playground.editor("Input").press("End");
  await playground.page.keyboard.type("+c");
  assert.equal(await playground.verdict(), "Rejected");
  await playground.editor("Grammar").press("ControlOrMeta+End");
  await playground.page.keyboard.type("<T, 'c'> -> 'c'");
  assert.equal(await playground.verdict(), "Accepted");
  assert.match(await playground.view.innerText(), /'ab\+a\*c\+'/);
});

test("a grammar has highlighting, errors and lints in place, and their fixes", async (playground) => {
  const { page } = playground;
  assert.match(await playground.run("// 😀\n<S, #> -> '😀' <Itm>\n<Item, #> -> 'i'", "😀i"), /^Rejected/);
  await page.locator("#grammar .cm-lintRange-warning", { hasText: "Itm" }).waitFor();
  assert.equal(await page.locator(".syntax-Comment").innerText(), "// 😀");
  assert.deepEqual(await page.locator(".syntax-Operator").allInnerTexts(), ["S", "Item"]);
  await playground.click(/^\d warnings?$/);
  await page.locator(".cm-panel-lint .cm-diagnosticAction").first().click();
  assert.equal(await playground.verdict(), "Accepted");

  assert.equal(await playground.run("<S, &typo> -> 'a'", "a"), "Not checked");
  assert.equal(await page.locator("#grammar .cm-lintRange-error").innerText(), "&typo");
  assert.match(await playground.view.innerText(), /grammar\.rag:1:5: error/);
});

test("a grammar can import the files of grammars/, and no others", async (playground) => {
  assert.equal(await playground.run("Import: 'languages/json.rag'\n<S, &v> -> '=' <Element, &v>", "=[1]"), "Accepted");
  assert.equal(await playground.run("Import: 'mine.rag'\n<S, #> -> 'a'", "a"), "Not checked");
  await playground.click("1 error");
  assert.match(
    await playground.page.locator(".cm-panel-lint").innerText(),
    /mine\.rag.*the playground has no such file/,
  );
});

test("Format lays a grammar out, or says why it cannot", async (playground) => {
  await playground.run("<S,#>->'a'   <S,&x>", "a");
  await playground.click("Format");
  await playground.editor("Grammar").getByText("<S, #> ->").waitFor();
  assert.equal(await playground.read("Grammar"), "<S, #> -> 'a' <S, &x>\n");
  await playground.write("Grammar", "<S, #> -> 'a");
  await playground.click("Format");
  await playground.page.getByText("cannot be formatted").waitFor();
  assert.equal(await playground.read("Grammar"), "<S, #> -> 'a");
});

test("a tree folds, its nodes light up their text, and the text finds its node", async (playground) => {
  const { page } = playground;
  const labels = () => page.locator("[role=treeitem] .label").allInnerTexts();
  await playground.run(SUMS, "😀 + b + cd");
  assert.deepEqual(await labels(), ["Add", "Add", "Word['😀']", "Word['b']", "Word['cd']"]);
  await page.getByRole("treeitem").nth(1).hover();
  assert.equal(await page.locator(".lit").innerText(), "😀 + b");
  await page.locator(".twisty").nth(1).click();
  assert.deepEqual(await labels(), ["Add", "Add", "Word['cd']"]);

  for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowRight"])
    await playground.editor("Input").press(key);
  assert.equal(await page.getByRole("treeitem", { selected: true }).locator(".label").innerText(), "Word['b']");
  assert.equal(await page.locator(".lit").innerText(), "b");

  await page.getByLabel("Parse tree").check();
  await page.getByRole("treeitem").getByText("`+`").first().waitFor();
  assert.deepEqual(await labels(), ["E", "E", "E", "Name", "`+`", "E", "Name", "`+`", "E", "Name"]);
});

test("all errors are listed and underlined", async (playground) => {
  await playground.choose("Protocol Buffers");
  await playground.write("Input", 'syntax = "proto3"; // 😀\nmessage M { int32 a = 7; Missing b = 7; }');
  assert.equal(await playground.verdict(), "Rejected: 2 errors");
  assert.deepEqual(await playground.page.locator("#input .cm-lintRange-error").allInnerTexts(), ["Missing", "7"]);
  await playground.click("2:26");
  assert.equal(await playground.page.evaluate("getSelection().toString()"), "Missing");
});

test("an ambiguity shows its readings, even if they have one value", async (playground) => {
  const readings = playground.view.locator(".ambiguities");
  assert.equal(await playground.run(AMBIGUOUS, "n+n+n"), "Accepted: 2 values");
  assert.match(await readings.innerText(), /Add\[Add\[N, N\], N\][^]*Add\[N, Add\[N, N\]\]/);
  await playground.page.getByLabel("Value 2").check();
  await playground.page.getByRole("treeitem").nth(2).getByText("Add").waitFor();

  assert.equal(await playground.run("<S, #> -> <S> <S>\n<S, #> -> 'n'", "nnn"), "Accepted");
  assert.match(await readings.innerText(), /have the same value/);
});

test("the derivation has its stepper", async (playground) => {
  await playground.show("Derivation");
  const frame = playground.page.frameLocator("iframe");
  await frame.getByRole("button", { name: "Next" }).click();
  assert.match(await frame.locator("#counter").innerText(), /^Step 1 of \d+$/);
  await playground.write("Input", "a+");
  await playground.view.getByText("it has no derivation").waitFor();
});

test("tests and properties are run, and a click loads a counterexample", async (playground) => {
  await playground.run(
    `${AMBIGUOUS}Accept: 'n'\nAccept: 'n+n' => N\nReject: '+'\nUnique: S\n@Any Always: <S, &v>  => <#>`,
    "mine",
  );
  await playground.show("Tests");
  await playground.view.getByText(/^3 passed, 2 failed$/).waitFor();
  assert.match(await playground.view.innerText(), /expected: N\s+found: Add\[N, N\]/);
  await playground.click("n+n+n");
  assert.equal(await playground.verdict(), "Accepted: 2 values");
  await playground.click("Go back to it");
  assert.equal(await playground.read("Input"), "mine");
});

test("users' text stays text in every view", async (playground) => {
  const markup = "</script><img src=x onerror=alert(1)><u>";
  const grammar = `// ${markup}\n<S, T['${markup}']> -> '${markup}'\n<S, U> -> '${markup}'\nReject: '${markup}'\nUnique: S`;
  const isText = async () => {
    await playground.view.getByText(markup).first().waitFor();
    for (const frame of playground.page.frames()) assert.equal(await frame.locator("img[src=x], u").count(), 0);
  };
  await playground.run(grammar, markup);
  for (const view of ["Tests", "Sentences", "Rules", "Result"]) {
    await playground.show(view);
    await isText();
  }
  await playground.show("Derivation");
  await playground.page.frameLocator("iframe").getByText("onerror").first().waitFor();
  await playground.show("Result");
  await playground.write("Input", `!${markup}`);
  await playground.settle();
  await isText();
  await playground.run(markup, "");
  await isText();
});

test("the keyboard reaches both editors, the views and the tree", async ({ page }) => {
  const focused = () => page.evaluate(() => document.activeElement?.ariaLabel ?? document.activeElement?.textContent);
  const visited = [];
  while (visited.at(-1) !== "Tree" && visited.length < 30) {
    await page.keyboard.press("Tab");
    visited.push(await focused());
  }
  for (const name of ["Examples", "Share a link", "Format", "Grammar", "Input", "Result", "Tree"])
    assert.ok(visited.includes(name), name);
  for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowLeft"]) await page.keyboard.press(key);
  assert.equal(await page.locator(".lit").innerText(), "(a+b)");
  assert.equal(await page.getByRole("treeitem", { selected: true }).getAttribute("aria-expanded"), "false");
  await page.getByRole("tab", { name: "Result" }).press("ArrowLeft");
  assert.equal(await focused(), "Rules");
  await page.getByRole("tabpanel", { name: "Rules" }).waitFor();
});

test(
  "every view fits a phone, and the colours follow the system's",
  async (playground) => {
    const { page } = playground;
    await playground.choose("System F");
    for (const view of ["Result", "Derivation", "Sentences", "Rules", "Tests"]) {
      await playground.show(view);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, view);
    }
    const red = (color: string) => Number(/\d+/.exec(color)?.[0]);
    const contrast = async () => {
      const style = (name: string) => page.evaluate((it) => getComputedStyle(document.body).getPropertyValue(it), name);
      return red(await style("color")) - red(await style("background-color"));
    };
    assert.ok((await contrast()) > 150);
    await page.emulateMedia({ colorScheme: "light" });
    assert.ok((await contrast()) < -150);
  },
  { viewport: { width: 360, height: 700 }, colorScheme: "dark" },
);
