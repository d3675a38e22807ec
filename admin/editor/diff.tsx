import { MergeView } from '@codemirror/merge';
import { EditorState, type EditorStateConfig } from '@codemirror/state';
import { lineNumbers } from '@codemirror/view';
import { useEffect, useRef, type ReactNode } from 'react';
import { handlebarsColours } from './handlebars-colours.ts';
import { extensionFor, type Language } from './languages.ts';
import { labelled, appearance } from './appearance.ts';

type Side = readonly [title: string, text: string];

interface Props {
  before: Side;
  after: Side;
  language?: Language | undefined;
}

/** A side-by-side diff, with unchanged lines collapsed. */
export function Diff({ before: [titleA, a], after: [titleB, b], language = 'text' }: Props): ReactNode {
  const parent = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const colours = [extensionFor(language), language === 'html' ? handlebarsColours : []];
    const side = (label: string, doc: string): EditorStateConfig => ({
      doc,
      extensions: [appearance, labelled(label), colours, lineNumbers(), EditorState.readOnly.of(true)],
    });
    const view = new MergeView({
      parent: parent.current ?? undefined,
      a: side(titleA, a),
      b: side(titleB, b),
      collapseUnchanged: a === b ? undefined : { margin: 3, minSize: 6 },
    });
    return () => view.destroy();
  }, [titleA, a, titleB, b, language]);

  return (
    <div className="diff">
      <div className="diff-head">
        <span>{titleA}</span>
        <span>
          {titleB} {a === b && '(unchanged)'}
        </span>
      </div>
      <div ref={parent} className="scrolls" />
    </div>
  );
}
