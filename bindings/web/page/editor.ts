// A text editor with the marks that the page draws in it.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { type Diagnostic, lintGutter, lintKeymap, openLintPanel, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import type { Problem, Span } from "./protocol.ts";

const setMarks = StateEffect.define<DecorationSet>();

/** They move with the text until they are replaced. */
const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) => effects.find((effect) => effect.is(setMarks))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  onChange: () => void = () => undefined;
  /** The user has moved the cursor, or has selected something. */
  onSelect: (span: Span) => void = () => undefined;
  readonly #view: EditorView;

  constructor(parent: HTMLElement, label: string) {
    const extensions = [
      marks,
      history(),
      lintGutter(),
      lineNumbers(),
      highlightSpecialChars(),
      // Tab is left to move the focus.
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label }),
      // A counterexample may hinge on a carriage return, but pasted text has the line ends of its system.
      EditorState.lineSeparator.of("\n"),
      EditorView.clipboardInputFilter.of((text) => text.replace(/^\uFEFF/, "").replaceAll("\r\n", "\n")),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        const { from, to } = state.selection.main;
        if (docChanged) this.onChange();
        else if (transactions.some((it) => it.isUserEvent("select"))) this.onSelect([from, to]);
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Undo takes it back in one step. */
  set text(insert: string) {
    if (insert === this.text) return;
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({
      changes,
      selection: { anchor: 0 },
      scrollIntoView: true,
      annotations: isolateHistory.of("full"),
    });
  }

  /** As setting the text, but the cursor stays on its line. */
  reformat(text: string): void {
    const { doc, selection } = this.#view.state;
    this.text = text;
    this.goToLine(doc.lineAt(selection.main.head).number);
  }

  /** Gives each span a CSS class, in place of all earlier ones. */
  mark(spans: [Span, string][]): void {
    const inside = spans.filter(([[from, to]]) => from < to && to <= this.#view.state.doc.length);
    const ranges = inside.map(([[from, to], name]) => Decoration.mark({ class: name }).range(from, to));
    this.#view.dispatch({ effects: setMarks.of(Decoration.set(ranges, true)) });
  }

  underline(problems: Problem[]): void {
    const { state } = this.#view;
    const diagnostics = problems.map(({ span: [from, to], severity, message, fixes }): Diagnostic => {
      const actions = fixes.map(({ title, span, text }) => ({
        name: title,
        apply: (view: EditorView) => {
          if (view.state.doc === state.doc) view.dispatch({ changes: { from: span[0], to: span[1], insert: text } });
        },
      }));
      return { from, to, severity, message, actions };
    });
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }

  listProblems(): void {
    openLintPanel(this.#view);
  }

  /** Scrolls the editor, and not the page around it. */
  scrollTo(offset: number): void {
    const { scrollDOM, state } = this.#view;
    const { top, bottom } = this.#view.lineBlockAt(Math.min(offset, state.doc.length));
    const isHidden = bottom <= scrollDOM.scrollTop || top + 20 > scrollDOM.scrollTop + scrollDOM.clientHeight;
    if (isHidden) scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
  }

  select(span: Span): void {
    const [anchor = 0, head] = span.map((offset) => Math.min(offset, this.#view.state.doc.length));
    this.#view.dispatch({ selection: { anchor, head }, effects: EditorView.scrollIntoView(anchor, { yMargin: 40 }) });
    this.#view.focus();
  }

  goToLine(line: number): void {
    const { doc } = this.#view.state;
    const { from } = doc.line(Math.min(line, doc.lines));
    this.select([from, from]);
  }
}
