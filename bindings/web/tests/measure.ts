// Times an edit to 100 lines of Lua, from the key to the frame that shows its result.

import { launch } from "./playground.ts";

const block = (n: number) => `local function sum${n}(items, weight)
  local total, seen = 0, { count = 0, name = "sum${n}" }
  for index, item in ipairs(items) do
    if type(item) == "number" and index % 2 == 0 then
      total = total + item * (weight or 1.5) -- every other one
    end
    seen.count = seen.count + 1
  end
  return total, string.format("%s: %d", seen.name, seen.count)
end
`;

const { visit, close } = await launch();
await visit(async (playground) => {
  const { page } = playground;
  await playground.choose("Lua");
  await playground.write("Input", Array.from({ length: 10 }, (_, n) => block(n)).join(""));
  const times = new Map<string, number[]>();
  // Before the last `end`, a `;` keeps the program right, and a `)` makes it wrong.
  for (const key of ["ControlOrMeta+End", "ArrowUp"]) await page.keyboard.press(key);
  await playground.settle();
  for (let round = 0; round < 10; round++) {
    for (const key of [";", "Backspace", ")", "Backspace"]) {
      await page.waitForTimeout(500);
      const timer = await page.evaluateHandle(`({ time: new Promise((resolve) => {
        addEventListener("keydown", ({ timeStamp }) => {
          const result = document.getElementById("result");
          new MutationObserver((_, observer) => {
            if (result.ariaBusy === "true") return;
            observer.disconnect();
            requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
          }).observe(result, { attributeFilter: ["aria-busy"] });
        }, { once: true, capture: true });
      }) })`);
      await page.keyboard.press(key);
      const time = await timer.evaluate((it) => (it as { time: Promise<number> }).time);
      const verdict = await playground.verdict();
      times.set(verdict, [...(times.get(verdict) ?? []), Math.round(time)]);
    }
  }
  for (const [verdict, all] of times) {
    all.sort((a, b) => a - b);
    console.log(`${verdict}: best ${all[0]} ms, median ${all[all.length >> 1]} ms, worst ${all.at(-1)} ms`);
  }
});
await close();
