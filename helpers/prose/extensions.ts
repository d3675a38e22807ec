// What is added to GitHub-flavoured Markdown. Each extension holds the state of one text, so it is made anew for each.

import type { MarkedExtension, TokenizerExtension } from 'marked';
import { unescapeHtml } from '../kit/escapers.ts';
import { loadFootnotes, loadSlugger } from '../kit/libraries.ts';
import { digestOf } from './cache.ts';

/** A note's first line, and then each line that is indented, or that follows directly and begins no other block. */
const DEFINITION =
  /^\[\^[^\]\n]+\]:.*(?:\n+(?: {4}|\t).*|\n {0,3}(?![\s#><]|\[[^\]\n]+\]:|([-*+]|\d+[.)]) |```|~~~|---).+)*/;

/** `[^1]` and `[^1]: A note.` The notes are the text's first token, and the caller moves them to its end. */
export function footnotes(text: string): MarkedExtension {
  // The ids differ from text to text, since a page may list several texts that each have a note 1.
  const prefixId = `footnote-${digestOf(text).slice(0, 6)}-`;
  const [definition, ...others] = loadFootnotes()({ prefixId, headingClass: '' }).extensions ?? [];
  const strict = definition as TokenizerExtension;
  const lenient: TokenizerExtension = {
    ...strict,
    // The library ends a note at the first line that is not indented by four spaces, which would cut a wrapped one short.
    tokenizer(source, tokens) {
      const raw = DEFINITION.exec(source)?.[0] ?? '';
      const token = strict.tokenizer.call(this, raw.replace(/\n(?: {1,4}|\t)?(?=.)/g, '\n    '), tokens);
      return token && { ...token, raw };
    },
    // A definition may follow a paragraph without a blank line. The search ends where the paragraph does.
    start(source) {
      const end = /\n(?:\n|(\[\^[^\]\n]+\]:))/.exec(source);
      return end?.[1] === undefined ? undefined : end.index + 1;
    },
  };
  return { extensions: [lenient, ...others] };
}

/** Replaces the library's heading above the notes, which is in English, with a rule. */
export function withoutFootnoteHeading(html: string): string {
  return html
    .replace(/<h2 id="footnote-\w+-label">Footnotes<\/h2>/, '<hr>')
    .replace(/ aria-describedby="footnote-\w+-label"/g, '');
}

/** Gives each heading the id that GitHub would, or the one that it names in a final `{#id}`. */
export function headingIds(): MarkedExtension {
  const slugger = new (loadSlugger())();
  return {
    renderer: {
      heading({ tokens, depth }) {
        const whole = this.parser.parseInline(tokens);
        const named = / \{#([\p{L}\p{N}_:.-]+)\}$/u.exec(whole);
        const html = whole.slice(0, named?.index);
        const text = unescapeHtml(
          html.replace(/<sup><a id="footnote-.*?<\/sup>|<[^<>]*>|&#39;/g, ''),
        ).replace(/&#?\w+;/g, '');
        const id = named?.[1] ?? slugger.slug(text.trim());
        return `<h${depth}${id && ` id="${id}"`}>${html}</h${depth}>\n`;
      },
    },
  };
}
