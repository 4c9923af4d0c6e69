import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { yaml } from "@codemirror/lang-yaml";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { Annotation, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, highlightActiveLine, keymap, lineNumbers, WidgetType } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Fault } from "../protocol.ts";
import type { Edit } from "./case-text.ts";
import { element } from "./dom.ts";

const BY_PAGE = Annotation.define<boolean>();
const showFault = StateEffect.define<{ at: number; message: string } | null>();

class FaultNote extends WidgetType {
  constructor(private readonly message: string) {
    super();
  }

  toDOM(): HTMLElement {
    return element("div", { className: "fault-note" }, this.message);
  }
}

/** The message, under its line: a tooltip would be out of a finger's reach, and a keyboard's. */
const faultNote = StateField.define({
  create: () => Decoration.none,
  update(notes, { effects, changes }) {
    const fault = effects.findLast((effect) => effect.is(showFault))?.value;
    if (fault === undefined) return notes.map(changes);
    if (fault === null) return Decoration.none;
    return Decoration.set(
      Decoration.widget({ widget: new FaultNote(fault.message), block: true, side: 1 }).range(fault.at),
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

const HIGHLIGHTS = HighlightStyle.define([
  { tag: tags.propertyName, color: "var(--key)" },
  { tag: tags.string, color: "var(--string)" },
  { tag: tags.comment, color: "var(--muted)" },
]);

export class Editor {
  private readonly view: EditorView;

  /** `onTyped` hears of the user's edits only. Tab is left to move the focus. */
  constructor(parent: HTMLElement, onTyped: () => void, onApply: () => void) {
    const apply = (): boolean => {
      onApply();
      return true;
    };
    this.view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        lintGutter(),
        history(),
        highlightActiveLine(),
        bracketMatching(),
        yaml(),
        syntaxHighlighting(HIGHLIGHTS),
        faultNote,
        keymap.of([{ key: "Mod-Enter", run: apply }, ...defaultKeymap, ...historyKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Case file" }),
        // The page reads what is dropped, as it may be a scan.
        EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
        EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some((change) => change.docChanged && !change.annotation(BY_PAGE))) onTyped();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(text: string) {
    this.edit({ from: 0, to: this.view.state.doc.length, insert: text });
    this.view.scrollDOM.scrollTop = 0;
  }

  edit(changes: Edit): void {
    this.view.dispatch({ changes, annotations: BY_PAGE.of(true) });
  }

  /** Marks a fault at its place, or clears the mark. */
  mark(fault?: Fault, reveal = false): void {
    const { state, scrollDOM } = this.view;
    const diagnostics: Diagnostic[] = [];
    const line = state.doc.line(Math.min(fault?.line ?? 1, state.doc.lines));
    if (fault) {
      const from = Math.min(line.from + (fault.column ?? 1) - 1, line.to);
      diagnostics.push({ from, to: line.to, severity: "error", message: fault.message });
    }
    const note = showFault.of(fault ? { at: line.to, message: fault.message } : null);
    this.view.dispatch(setDiagnostics(state, diagnostics), { effects: note });
    if (fault && reveal) scrollDOM.scrollTop = this.view.lineBlockAt(line.from).top - scrollDOM.clientHeight / 3;
  }
}
