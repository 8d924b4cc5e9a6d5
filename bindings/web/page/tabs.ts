// The row of views. One is in sight, and only that and the first are kept up to date.

import { button, byId } from "./dom.ts";
import { type Page, Panel, type View } from "./panel.ts";
import { PAUSE_MS } from "./runner.ts";

/** How long a run takes before Stop is offered. */
const SLOW_MS = 300;

export class Tabs {
  readonly #tabs: { tab: HTMLButtonElement; panel: Panel }[];
  readonly #stop = byId("stop", HTMLButtonElement);
  #chosen = 0;
  #slow: number | undefined;

  constructor(views: View[], page: Page) {
    const row = byId("tabs", HTMLDivElement);
    this.#tabs = views.map((view, index) => {
      const panel = new Panel(view, page, () => this.#offerStop());
      const tab = Object.assign(
        button(view.title, () => this.choose(index)),
        { role: "tab" },
      );
      Object.assign(panel.element, { id: view.title.toLowerCase(), ariaLabel: view.title });
      tab.setAttribute("aria-controls", panel.element.id);
      row.append(tab);
      byId("views", HTMLElement).append(panel.element);
      return { tab, panel };
    });
    row.onkeydown = (event) => {
      const next = { ArrowRight: this.#chosen + 1, ArrowLeft: this.#chosen - 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      this.choose((next + views.length) % views.length);
      this.#tabs[this.#chosen]?.tab.focus();
    };
    this.#stop.onclick = () => {
      this.#tabs[this.#chosen]?.tab.focus();
      for (const { panel } of this.#tabs) panel.runner.stop();
    };
  }

  choose(chosen: number): void {
    this.#chosen = chosen;
    this.#tabs.forEach(({ tab, panel }, index) => {
      Object.assign(tab, { ariaSelected: String(index === chosen), tabIndex: index === chosen ? 0 : -1 });
      panel.element.hidden = index !== chosen;
      if (index === chosen) panel.update();
    });
  }

  /** The input has changed, or else something that all views depend on. */
  invalidate(isInput: boolean): void {
    this.#tabs.forEach(({ panel }, index) => {
      if (isInput && !panel.view.readsInput) return;
      panel.invalidate();
      if (index === 0 || index === this.#chosen) panel.update(isInput && index === 0 ? 0 : PAUSE_MS);
    });
  }

  #offerStop(): void {
    if (this.#tabs.some(({ panel }) => panel.runner.isBusy)) {
      this.#slow ??= window.setTimeout(() => (this.#stop.disabled = false), SLOW_MS);
    } else {
      clearTimeout(this.#slow);
      this.#slow = undefined;
      this.#stop.disabled = true;
    }
  }
}
