import {
  acceptCompletion,
  autocompletion,
  closeBrackets,
  closeBracketsKeymap,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { bracketMatching, indentOnInput } from '@codemirror/language';
import { lintGutter, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { highlightSelectionMatches, searchKeymap } from '@codemirror/search';
import { Annotation, Compartment, type Extension, type Text } from '@codemirror/state';
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  keymap,
  lineNumbers,
  placeholder,
} from '@codemirror/view';
import { CircleAlert, TriangleAlert } from 'lucide-react';
import { useEffect, useEffectEvent, useLayoutEffect, useRef, useState, type ReactNode } from 'react';
import { extensionFor, type Language } from './languages.ts';
import { labelled, appearance } from './appearance.ts';
import { replaceSelection } from './replace-selection.ts';

export interface Problem {
  line?: number | undefined;
  column?: number | undefined;
  severity?: 'error' | 'warning';
  message: string;
}

interface Props {
  label: string;
  value: string;
  onChange: (value: string) => void;
  language: Language;
  /** Must be the same object from one render to the next, unless it is meant to change. */
  extension?: Extension | undefined;
  problems?: readonly Problem[] | undefined;
  /** The cursor moves to this line whenever it changes. */
  line?: number | undefined;
  hint?: string;
}

const externalChange = Annotation.define<true>();

export function CodeEditor({
  label,
  value,
  onChange,
  language,
  extension,
  problems,
  line,
  hint = '',
}: Props): ReactNode {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const [reconfigurable] = useState(() => new Compartment());

  // CodeMirror uses only \n, so a file's own line endings must be restored.
  const textOf = useEffectEvent((doc: Text) =>
    doc.sliceString(0, doc.length, value.includes('\r\n') ? '\r\n' : '\n'),
  );
  const report = useEffectEvent((doc: Text) => onChange(textOf(doc)));
  const firstValue = useEffectEvent(() => value);

  useEffect(() => {
    const listener = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged && !transactions.some((each) => each.annotation(externalChange))) report(state.doc);
    });
    const extensions = [appearance, basics(), listener, reconfigurable.of([])];
    const made = new EditorView({ parent: parent.current ?? undefined, doc: firstValue(), extensions });
    view.current = made;
    return () => made.destroy();
  }, [reconfigurable]);

  useEffect(() => {
    const parts = [labelled(label), placeholder(hint), extensionFor(language), extension ?? []];
    view.current?.dispatch({ effects: reconfigurable.reconfigure(parts) });
  }, [reconfigurable, label, hint, language, extension]);

  // This must be a layout effect. Otherwise a key pressed before it runs would look like an external change, and be
  // undone.
  useLayoutEffect(() => {
    const doc = view.current?.state.doc;
    if (!doc || textOf(doc) === value) return;
    view.current?.dispatch({
      changes: { from: 0, to: doc.length, insert: value },
      annotations: externalChange.of(true),
    });
  }, [value]);

  useEffect(() => {
    const state = view.current?.state;
    if (state)
      view.current?.dispatch(
        setDiagnostics(
          state,
          (problems ?? []).flatMap((each) => diagnosticsOf(each, state.doc)),
        ),
      );
  }, [problems]);

  useEffect(() => goTo(view.current, line), [line]);

  return (
    <div className="editor">
      <div ref={parent} className="editor-text" />
      <div className="problems" aria-live="polite">
        {problems?.map((problem, index) => (
          <button
            key={index}
            type="button"
            className={problem.severity ?? 'error'}
            onClick={() => goTo(view.current, problem.line)}
          >
            {problem.severity === 'warning' ? <TriangleAlert /> : <CircleAlert />}
            <span>
              {problem.line !== undefined && <strong>Line {problem.line}: </strong>}
              {problem.message}
            </span>
          </button>
        ))}
      </div>
    </div>
  );
}

function basics(): Extension {
  const keys = [{ key: 'Tab', run: acceptCompletion }, indentWithTab, ...closeBracketsKeymap];
  return [
    [lintGutter(), lineNumbers(), highlightActiveLine(), highlightSelectionMatches(), drawSelection()],
    [
      history(),
      replaceSelection,
      indentOnInput(),
      bracketMatching(),
      closeBrackets(),
      autocompletion({ icons: false }),
    ],
    keymap.of([...keys, ...defaultKeymap, ...historyKeymap, ...searchKeymap]),
  ];
}

function diagnosticsOf({ line, column, severity = 'error', message }: Problem, doc: Text): Diagnostic[] {
  if (line === undefined) return [];
  const { from, to, text } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  const start = column === undefined ? Math.max(0, text.search(/\S/)) : column - 1;
  return [{ from: Math.min(from + start, to), to, severity, message }];
}

function goTo(view: EditorView | undefined, line: number | undefined): void {
  if (!view || !line) return;
  const { doc } = view.state;
  view.dispatch({
    selection: { anchor: doc.line(Math.max(1, Math.min(line, doc.lines))).to },
    scrollIntoView: true,
  });
  view.focus();
}
