import { Prec, type Extension, type Range } from '@codemirror/state';
import { Decoration, EditorView, ViewPlugin, type DecorationSet, type ViewUpdate } from '@codemirror/view';

const TAG = /\{\{~?!--[\s\S]*?--~?\}\}|\{\{~?![\s\S]*?\}\}|\{\{(?:[^}"]|"[^"\n]*"|\}(?!\}))*\}\}\}?/g;
const IN_TAG =
  /(?<brace>^\{+~?|~?\}+$|[()])|(?<string>"[^"]*"|'[^']*')|(?<keyword>[#/^>][\w-]*|\b(?:else|as)\b)|(?<number>-?\b\d[\d.]*\b|\b(?:true|false|null)\b)|(?<name>[^\s(){}~"']+)/g;
const JSON_BODY = /(?<=\{\{~?#(?:context|auth)\s*~?\}\})[\s\S]*?(?=\{\{~?\/(?:context|auth))/g;
const IN_JSON =
  /(?<key>"[^"\n]*"(?=\s*:))|(?<string>"[^"\n]*")|(?<number>-?\b\d[\d.]*\b|\b(?:true|false|null)\b)/g;
/** How many characters beyond the viewport to search for a tag that extends into it. */
const MARGIN = 5000;

/** Highlights Handlebars tags on top of the page's own language, and the JSON inside `#context`. */
export const handlebarsColours: Extension = Prec.highest(
  ViewPlugin.define(
    (view) => ({
      marks: marksIn(view),
      update(update: ViewUpdate) {
        if (update.docChanged || update.viewportChanged) this.marks = marksIn(update.view);
      },
    }),
    { decorations: (plugin) => plugin.marks },
  ),
);

function marksIn({ state, viewport }: EditorView): DecorationSet {
  const start = Math.max(0, viewport.from - MARGIN);
  const text = state.sliceDoc(start, viewport.to + MARGIN);
  const marks: Range<Decoration>[] = [];
  const mark = (kind: string, at: number, { length }: string): void =>
    void marks.push(Decoration.mark({ class: `hbs-${kind}` }).range(start + at, start + at + length));

  function markTokens(part: string, at: number, tokens: RegExp): void {
    for (const { 0: token, index, groups = {} } of part.matchAll(tokens)) {
      mark(Object.keys(groups).find((kind) => groups[kind]) ?? '', at + index, token);
    }
  }

  for (const { 0: body, index } of text.matchAll(JSON_BODY)) {
    markTokens(
      body.replace(TAG, ({ length }: string) => ' '.repeat(length)),
      index,
      IN_JSON,
    );
  }
  for (const { 0: tag, index } of text.matchAll(TAG)) {
    if (/^\{\{~?!/.test(tag)) mark('comment', index, tag);
    else markTokens(tag, index, IN_TAG);
  }
  return Decoration.set(marks, true);
}
