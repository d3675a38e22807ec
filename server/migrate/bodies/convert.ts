// Makes a body safe, and finds its links. It runs on a thread, since some texts take a parser quadratic time.
import { Marked } from 'marked';
import footnote from 'marked-footnote';
import type { MarkupLanguage } from '../../../data/collections/fields/field-type.ts';
import { sanitize } from '../../../data/collections/markup/sanitize-html.ts';
import { sanitizeMarkdown } from '../../../data/collections/markup/sanitize-markdown.ts';
import { messageOf } from '../../../data/errors.ts';
import { headingIds } from '../../../helpers/prose/extensions.ts';
import type { Body } from '../content.ts';
import { isImage } from '../file-types.ts';
import { renderLexical, renderMobiledoc } from '../ghost/documents.ts';
import { CODE, expandTemplateTags } from '../markdown/template-tags.ts';
import { plainTextOf } from '../text.ts';
import { expandShortcodes } from '../wordpress/shortcodes.ts';
import type { Warn } from './markup.ts';
import { tidyHtml } from './tidy-html.ts';

/** A URL in a body. */
export interface Reference {
  url: string;
  /** As the body spells it, for when it stays. */
  written: string;
  /** `image` and `player` load it; `link` only leads to it. */
  use: 'image' | 'player' | 'link';
}

export interface Converted {
  /** Sanitized text, with a gap wherever it has a URL. */
  parts: (string | Reference)[];
  warnings: Parameters<Warn>[];
}

export type Conversion = Converted | { failure: string };

/** The sanitizer escapes `<` and `"` wherever they are not syntax, so a pattern finds the tags in what it wrote. */
const TAG = /<(a|img|video|audio|source|track)\s[^<>]*>/gi;
const URL_ATTRIBUTE = /(?<=\s(href|src|poster)=["']?)(?:(?<=")[^"]+|(?<=')[^']+|(?<==)[^\s"'>]+)/gi;
const MARKDOWN_URL =
  /(?<=\]\(\s{0,9}<)[^<>\n]+|(?<=\]\(\s{0,9})(?:[^\s()<]|\([^\s()]*\))+|(?<=^ {0,3}\[[^^\]][^\]\n]*\]:[ \t]*<?)[^\s<>]+/;
const IN_MARKDOWN = new RegExp(
  `(${CODE.source})|(?<tag>${TAG.source})|(?<url>${MARKDOWN_URL.source})`,
  'gim',
);

export function convertBodies({
  bodies,
  language,
}: {
  bodies: Body[];
  language: MarkupLanguage;
}): Conversion[] {
  return bodies.map((body) => {
    const warnings: Converted['warnings'] = [];
    try {
      return { parts: convert(body, language, (...warning) => void warnings.push(warning)), warnings };
    } catch (error) {
      return { failure: messageOf(error) };
    }
  });
}

function convert(given: Body, language: MarkupLanguage, warn: Warn): Converted['parts'] {
  const body = given.isTemplate ? { ...given, text: expandTemplateTags(given, warn) } : given;
  function warnOfRemoved(removed: string[]): void {
    if (removed.length > 0)
      warn('HTML that an editor may not add was removed.', [...new Set(removed)].join(', '));
  }

  const markdown = body.format === 'markdown' && language === 'markdown' && sanitizeMarkdown(body.text, []);
  if (markdown) {
    warnOfRemoved(markdown.removed);
    return splitMarkdown(markdown.text.replace(/^\n+/, '').trimEnd());
  }
  const hasImpliedParagraphs = body.format === 'classic';
  const { text, removed } = sanitize(tidyHtml(htmlOf(body, warn), { hasImpliedParagraphs, warn }));
  warnOfRemoved(removed);
  // In Markdown, a block of HTML ends at a blank line, and what follows would be read as Markdown.
  const trimmed = text.trim();
  const html =
    language === 'markdown' && trimmed
      ? `<div>${trimmed.replace(/\r\n?|\n(?=[ \t]*[\r\n])/g, '&#10;')}</div>`
      : trimmed;
  return split(html, TAG, ([tag]) => splitTag(tag));
}

function htmlOf(body: Body, warn: Warn): string {
  switch (body.format) {
    case 'html':
      return body.text;
    case 'classic':
    case 'blocks':
      return expandShortcodes(body, warn);
    case 'mobiledoc':
      return renderMobiledoc(body.text, { markdownToHtml, warn });
    case 'lexical':
      return renderLexical(body.text, { markdownToHtml, warn });
    case 'markdown':
      return markdownToHtml(body.text);
  }
}

function markdownToHtml(text: string): string {
  const html = new Marked(headingIds(), ...(text.includes('[^') ? [footnote()] : [])).parse(text, {
    async: false,
  });
  // The visual editor cannot keep an id, so a heading has one only if the text names it.
  return html
    .replace(/(?<=<h[1-6]) id="([^"]+)"(?=>)/g, (attribute, id: string) =>
      text.includes(`#${id}`) ? attribute : '',
    )
    .replace(/<input (checked="" )?disabled="" type="checkbox">/g, (_box, isChecked) =>
      isChecked ? '☑' : '☐',
    );
}

function split(
  text: string,
  pattern: RegExp,
  partsOf: (match: RegExpExecArray) => Converted['parts'],
): Converted['parts'] {
  const parts: Converted['parts'] = [];
  let position = 0;
  for (const match of text.matchAll(pattern)) {
    parts.push(text.slice(position, match.index), ...partsOf(match));
    position = match.index + match[0].length;
  }
  return [...parts, text.slice(position)];
}

function splitTag(tag: string): Converted['parts'] {
  return split(tag, URL_ATTRIBUTE, ([written, attribute]) => {
    const isShown = /^<img/i.test(tag) || attribute === 'poster';
    return [
      { written, url: plainTextOf(written), use: isShown ? 'image' : /^<a\s/i.test(tag) ? 'link' : 'player' },
    ];
  });
}

function splitMarkdown(text: string): Converted['parts'] {
  return split(text, IN_MARKDOWN, ({ 0: written, groups, index }) => {
    if (groups?.tag) return splitTag(written);
    if (!groups?.url) return [written];
    const before = text.slice(Math.max(0, index - 1000), index);
    const isShown = /!\[[^[\]]*\]\(\s*<?$/.test(before) || (/\]:\s*<?$/.test(before) && isImage(written));
    return [{ written, url: written.replaceAll('&amp;', '&'), use: isShown ? 'image' : 'link' }];
  });
}
