import type { Extension } from '@codemirror/state';
import { Decoration, MatchDecorator, ViewPlugin, type EditorView, type ViewUpdate } from '@codemirror/view';

const EXTRA_COLUMNS = 2;
/** A deeper indent would leave no room for the text in a narrow editor. */
const MAX_COLUMNS = 20;

const indents = new MatchDecorator({
  // A line that is indented by tabs is left alone: the shift would move its tab stops.
  regexp: /^ *\S/g,
  decorate(add, from, _to, [match]) {
    const style = `--hang: ${Math.min(MAX_COLUMNS, match.length - 1 + EXTRA_COLUMNS)}ch`;
    add(from, from, Decoration.line({ attributes: { style } }));
  },
});

/** Indents the continuation of a wrapped line, so that code keeps its shape in a narrow pane. */
export const hangingIndent: Extension = ViewPlugin.define(
  (view: EditorView) => ({
    lines: indents.createDeco(view),
    update(update: ViewUpdate) {
      if (update.docChanged || update.viewportChanged) this.lines = indents.createDeco(update.view);
    },
  }),
  { decorations: (plugin) => plugin.lines },
);
