// Drives the pages that render_tools.rs has written to the folder in the first argument.
// CHROMIUM names the browser, if it is not `chromium` on the PATH.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { createRequire } from "node:module";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

const { chromium } = createRequire(new URL("../../.ci/", import.meta.url))("playwright-core");
const executablePath = process.env.CHROMIUM ?? execSync("command -v chromium").toString().trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

/** A test on the page `name`, which may load nothing else and log nothing. */
function on(name, behaviour, body, options = {}) {
  test(behaviour, async () => {
    const page = await browser.newPage(options);
    page.setDefaultTimeout(300_000);
    const url = pathToFileURL(`${process.argv[2]}/${name}.html`).href;
    const events = [];
    page.on("console", (message) => events.push(message.text()));
    page.on("pageerror", (error) => events.push(error.message));
    page.on("request", (request) => events.push(request.url()));
    await page.goto(url);
    await body({
      page,
      shows: async (selector, text) => assert.equal(await page.textContent(selector), text),
      count: (selector) => page.locator(selector).count(),
      press: async (key, times = 1) => {
        for (let time = 0; time < times; time++) await page.keyboard.press(key);
      },
    });
    assert.deepEqual(events, [url]);
    await page.close();
  });
}

on("peano", "buttons step forwards and back", async ({ page, shows }) => {
  await shows("#before", "⟨S, ss0⟩");
  await page.click("#next");
  await shows("#after", "⟨S, !((R?!(⟨R, ss0⟩)))⟩");
  await shows("#reason", "Axiom 4, inverted");
  await page.click("#last");
  await shows("#after", "s0+s0");
  assert.equal(await page.getAttribute("#next", "aria-disabled"), "true");
  await page.click("#back");
  await shows("#counter", "Step 23 of 24");
  await page.click("#first");
  await shows("#counter", "Step 0 of 24");
});

on("peano", "keys step, and stop at either end", async ({ shows, press }) => {
  await press("ArrowLeft");
  await press("ArrowRight", 3);
  await shows("#counter", "Step 3 of 24");
  await press("End");
  await press("ArrowRight");
  await press("ArrowLeft", 3);
  await shows("#matched", "Input matched: 3 of 5");
  await shows("#input .taken", "s0+");
  await press("Home");
  await shows("#counter", "Step 0 of 24");
});

on("peano", "a step shows its marks, rule, depth and node", async ({ page, shows }) => {
  await page.fill("#slider", "6");
  await shows("#before mark", "⟨N, 0⟩");
  await shows("#after mark", "0");
  await page.fill("#slider", "12");
  await shows("#reason", "Axiom 1, rule 8");
  await shows("#rule", "<D, &v1>     -> 's' <N, &v1>&v1 = 0");
  await shows("#depth b", "4");
  await shows("#tree [aria-selected=true] .term", "(D?s0) ⇒ 0");
});

on("hidden", "a hidden operator is a leaf and takes one step", async ({ shows, press, count }) => {
  await press("ArrowRight", 2);
  await shows("#arrow", "⇒*");
  await shows("#before mark", "⟨R, ss0⟩");
  await shows("#after mark", "s0+s0");
  assert.equal(await count("#tree .row"), 7);
});

on("peano", "a query folds into one step", async ({ page, shows, press, count }) => {
  await press("ArrowRight", 8);
  await press("f");
  await shows("#counter", "Steps 7–10 of 24");
  await shows("#before mark", "ss0");
  await shows("#after mark", "(I?s0)");
  await page.click("#fold");
  await shows("#counter", "Step 8 of 24");
  await page.click("#fold-all");
  await shows("#counter", "Steps 1–18 of 24");
  assert.deepEqual([await count("#steps .row"), await count("#tree .row")], [8, 7]);
  await page.click("#tree .folded");
  await press("Home");
  await press("ArrowRight", 2);
  await shows("#counter", "Steps 2–6 of 24");
});

on("forwards", "a query in a left component folds to its value", async ({ shows, press }) => {
  await press("a");
  await press("ArrowRight", 4);
  await shows("#before mark", "(B?a)");
  await shows("#after mark", "b");
  await shows("#arrow", "⇒*");
});

on("peano", "the tree leads to the step of each node", async ({ page, shows, press }) => {
  await page.click("#tree-1");
  await shows("#counter", "Step 20 of 24");
  await press("ArrowDown", 2);
  await shows("#reason", "Axiom 1, rule 2");
  await page.click("#steps-21");
  await shows("#tree [aria-selected=true] .term", "⟨N, 0⟩");
});

on("markup", "terminals are text", async ({ page, shows, press, count }) => {
  const markup = '</script><b>"\\{$%_^&#~ <!-- \\N ¬∨λ';
  await press("End");
  await shows("#after", markup);
  await shows("#input", markup);
  assert.ok((await page.textContent("#rule")).includes("'</script><b>"));
  assert.equal(await count("script, b"), 3);
});

on("ambiguous", "each derivation can be chosen", async ({ page, count }) => {
  const shapes = new Set();
  for (let index = 0; index < (await count("option")); index++) {
    await page.selectOption("#derivation", { index });
    shapes.add(await page.textContent("#tree"));
  }
  assert.equal(shapes.size, 5);
});

on("long", "a long derivation makes only the rows in view", async ({ page, shows, press, count }) => {
  await press("End");
  await shows("#after", `${"s".repeat(2500)}0`);
  await page.fill("#slider", "1001");
  await shows("#after", `${"s".repeat(1000)}⟨N, ${"s".repeat(1500)}0⟩`);
  await shows("#steps [aria-selected=true] .number", "1001");
  assert.ok((await count(".row")) < 80);
});

on("cut", "a page that was cut short says so", async ({ page }) => {
  assert.match(await page.innerText("#notice"), /incomplete.*size/);
});

for (const [colorScheme, isDark] of [["light", false], ["dark", true]]) {
  const body = async ({ page }) => {
    const [color, width] = await page.evaluate(
      "[getComputedStyle(document.body).backgroundColor, document.documentElement.scrollWidth]",
    );
    assert.equal(Number(color.match(/\d+/)) < 128, isDark);
    assert.equal(width, 360);
  };
  const viewport = { width: 360, height: 740 };
  on("markup", `it follows a ${colorScheme} scheme, and fits a phone`, body, { colorScheme, viewport });
}
