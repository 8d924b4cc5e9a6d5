// A view with a worker of its own, so that a long run in one does not hold up another.

import { button, element, fill, messageOf, report, warning } from "./dom.ts";
import type { Editor } from "./editor.ts";
import { type Ask, Runner, Stopped } from "./runner.ts";

/** What a view may do to the rest of the page. */
export interface Page {
  grammar: Editor;
  input: Editor;
  /** Makes `text` the input, with a way back. */
  tryInput(text: string): void;
}

export interface View {
  title: string;
  readsInput: boolean;
  /** Fills the panel's body. */
  show(ask: Ask, panel: Panel): Promise<void>;
  /** What stands above the body, and outlasts it. */
  controls?(panel: Panel): HTMLElement;
  /** `show` has failed or has been stopped. */
  onFailure?(isStopped: boolean): void;
}

export class Panel {
  readonly body = element("div", { className: "body" });
  readonly element = element("div", { className: "panel", role: "tabpanel", tabIndex: -1 });
  readonly runner: Runner;
  #isStale = true;
  #timer: number | undefined;

  constructor(
    readonly view: View,
    private readonly page: Page,
    onBusy: () => void,
  ) {
    this.runner = new Runner(onBusy);
    fill(this.element, view.controls?.(this), this.body);
  }

  /** What it shows is out of date. */
  invalidate(): void {
    clearTimeout(this.#timer);
    this.runner.cancel();
    this.#isStale = true;
    this.element.ariaBusy = "true";
  }

  /** Brings it up to date, unless there is another change within `delay` milliseconds. */
  update(delay = 0): void {
    clearTimeout(this.#timer);
    if (delay > 0) {
      this.#timer = window.setTimeout(() => this.update(), delay);
    } else if (this.#isStale) {
      this.#isStale = false;
      const shown = this.view.show(this.runner.begin(this.page.grammar.text), this);
      void this.attend(shown).then(() => this.markFresh());
    }
  }

  refresh(delay = 0): void {
    this.invalidate();
    this.update(delay);
  }

  /** A view that fills its body bit by bit says so as soon as nothing old is left. */
  markFresh(): void {
    this.element.ariaBusy = String(this.#isStale);
  }

  /** Shows what went wrong with `task`, if anything does, in the `place` that it was to fill. */
  async attend(task: Promise<void>, place: HTMLElement = this.body): Promise<void> {
    try {
      await task;
    } catch (error) {
      const isStopped = error instanceof Stopped;
      const again = button("Run again", () => this.refresh());
      fill(place, isStopped ? warning("The run was stopped. ", again) : report(messageOf(error)));
      if (place === this.body) this.view.onFailure?.(isStopped);
    }
  }
}
