// The grammar's tests and properties, each shown as soon as it has been run.

import {
  abridged,
  button,
  type Child,
  code,
  counted,
  element,
  fill,
  limitWarning,
  list,
  remark,
  report,
  toolbar,
} from "../dom.ts";
import type { Page, Panel, View } from "../panel.ts";
import type { Finding, Property, Test } from "../protocol.ts";
import { type Ask, Stopped } from "../runner.ts";
import { sample } from "./sample.ts";

const STATES = { passed: "accept", failed: "reject", undecided: "undecided", waiting: "", stopped: "undecided" };
type State = keyof typeof STATES;

/** A line of the list, and how to find whether it passes and what to say under it. */
interface Claim {
  heading: Child[];
  run(): Promise<[passed: boolean | null, details: Child[]]>;
}

interface Row {
  claim: Claim;
  state: State;
  badge: HTMLElement;
  item: HTMLLIElement;
}

export function testsView(page: Page): View {
  let seed = 0;
  const lineLink = (line: number) => button(`line ${line}`, () => page.grammar.goToLine(line), "link");
  const valuesOf = (label: string, values: string[]) => values.length > 0 && code(`${label}: ${values.join(" | ")}`);

  function ofTest({ line, input, isQuery, verdict, values }: Test, index: number, ask: Ask): Claim {
    const subject = isQuery ? element("code", {}, abridged(input, 400)) : sample(input, page);
    return {
      heading: [lineLink(line), verdict === "accept" ? "Accept" : "Reject", subject],
      async run() {
        const outcome = await ask("test", index);
        const failure = outcome.report !== null && report(outcome.report);
        const details = [
          valuesOf("expected", values ?? []),
          valuesOf("found", outcome.values),
          failure,
          limitWarning(outcome.limit),
        ];
        return [outcome.passed, outcome.passed ? [] : details];
      },
    };
  }

  function describe({ passed, cases, undecided, counterexample }: Finding): Child[] {
    if (counterexample) {
      const { input, values, explanation } = counterexample;
      return [
        element("p", {}, "Counterexample: ", sample(input, page)),
        valuesOf("value", values),
        report(explanation),
      ];
    }
    if (passed === false) return [remark("No sentence was found to try it on.")];
    const slow = undecided > 0 && ` ${undecided} more took too long to decide.`;
    return [remark(`It holds for ${counted(cases - undecided, "sentence")}.`, slow)];
  }

  function ofProperty({ line, file, kind, name }: Property, index: number, ask: Ask): Claim {
    const keyword = kind.charAt(0).toUpperCase() + kind.slice(1);
    return {
      heading: [file === null ? lineLink(line) : `${file}:${line}`, keyword, name !== null && element("b", {}, name)],
      async run() {
        const finding = await ask("property", index, seed);
        return [finding.passed, [...describe(finding), limitWarning(finding.limit)]];
      },
    };
  }

  async function show(ask: Ask, panel: Panel) {
    const { tests, properties } = await ask("claims");
    const claims = [
      ...tests.map((it, index) => ofTest(it, index, ask)),
      ...properties.map((it, index) => ofProperty(it, index, ask)),
    ];
    if (claims.length === 0) {
      fill(
        panel.body,
        remark("This grammar has no tests or properties. Add lines such as these:"),
        code("Accept: 'a+b'\nReject: 'a+'\nUnique: S"),
      );
      return;
    }
    const rows = claims.map((claim): Row => {
      const badge = element("span", { className: "badge" }, "waiting");
      const heading = claim.heading.map((part) => part && element("span", {}, part));
      return { claim, badge, state: "waiting", item: element("li", {}, toolbar(badge, ...heading)) };
    });
    const [tally, lists] = [element("p", { className: "tally", role: "status" }), element("div")];
    const record = (row: Row, state: State) => {
      row.state = state;
      Object.assign(row.badge, { className: `badge ${STATES[state]}`, textContent: state });
      const counts = Object.keys(STATES).map((name) => [rows.filter((it) => it.state === name).length, name] as const);
      tally.textContent = counts.flatMap(([count, name]) => (count > 0 ? [`${count} ${name}`] : [])).join(", ");
    };
    // What has failed comes first, and then the properties, which are few and take the time.
    const arrange = () => {
      const all = [...rows.slice(tests.length), ...rows.slice(0, tests.length)];
      const ordered = [...all.filter((it) => it.state === "failed"), ...all.filter((it) => it.state !== "failed")];
      fill(
        lists,
        list(ordered, "claims", (row) => row.item),
      );
    };
    const again = button("Try other sentences", () => {
      seed++;
      panel.refresh();
    });
    const tools = toolbar(tally, element("span", { className: "gap" }), properties.length > 0 && again);
    arrange();
    fill(panel.body, tools, lists);
    panel.markFresh();
    try {
      for (const row of rows) {
        const [passed, details] = await row.claim.run();
        record(row, passed === null ? "undecided" : passed ? "passed" : "failed");
        row.item.append(element("div", { className: "details" }, ...details));
        if (passed === false) arrange();
      }
    } catch (error) {
      if (!(error instanceof Stopped)) throw error;
      for (const row of rows) if (row.state === "waiting") record(row, "stopped");
      tools.append(button("Run again", () => panel.refresh()));
    }
  }

  return { title: "Tests", readsInput: false, show };
}
