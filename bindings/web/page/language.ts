// Highlighting, errors, lints and formatting for the grammar's editor, from the language server's functions.

import { abridged, button, byId, counted, fill, messageOf, notify, report } from "./dom.ts";
import type { Editor } from "./editor.ts";
import type { Problem } from "./protocol.ts";
import { type Ask, pause, Runner } from "./runner.ts";

export class Language {
  readonly #runner = new Runner();
  #ask: Ask;

  constructor(private readonly editor: Editor) {
    this.#ask = this.#runner.begin(editor.text);
  }

  /** The result's panel tells of a worker that has failed, so this does not. */
  update(): void {
    this.#ask = this.#runner.begin(this.editor.text);
    this.#analyse(this.#ask).catch(() => this.#list([]));
  }

  async format(): Promise<void> {
    try {
      const text = await this.#ask("format");
      if (text === this.editor.text) notify("The grammar is formatted already.");
      else this.editor.reformat(text);
    } catch (error) {
      notify("The grammar cannot be formatted until this is mended.", report(abridged(messageOf(error), 600)));
    }
  }

  async #analyse(ask: Ask): Promise<void> {
    this.editor.mark((await ask("highlights")).map(([span, name]) => [span, `syntax-${name}`]));
    await pause();
    this.#list(await ask("problems"));
  }

  /** A button counts them, and opens their list. */
  #list(problems: Problem[]): void {
    const severity = problems.some((it) => it.severity === "error") ? "error" : "warning";
    const count = button(
      counted(problems.length, severity),
      () => this.editor.listProblems(),
      `badge ${severity === "error" ? "reject" : "undecided"}`,
    );
    fill(byId("problems", HTMLSpanElement), problems.length > 0 && count);
    this.editor.underline(problems);
  }
}
