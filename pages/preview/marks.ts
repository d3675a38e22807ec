// While a page renders, a mark is a pair of placeholders around some text, since only the finished page tells where
// that text stands. They then become what admin/public/frame.html reads: `<!--pagehook:ORIGIN-->…<!--/pagehook-->`
// around content, or `data-pagehook="ORIGIN"` on the element in whose start tag the text was printed.

import { randomBytes } from 'node:crypto';
import { scanHtml, startOf, type HtmlState } from '../compile/escaping/html.ts';
import type { Origin } from './origins.ts';

export interface Marks {
  /** White space stays outside the mark, and blank text gets none, so that a block is still trimmed or empty. */
  around(text: string, origin: Origin): string;
  strip(text: string): string;
  /** Replaces the placeholders in a whole page. Those in a title, a script, a style or a comment are dropped. */
  toHtml(page: string): string;
}

const IN_TAG: readonly HtmlState['mode'][] = ['tagName', 'tag', 'name', 'afterName', 'beforeValue', 'value'];
/** Of the values in one tag, the picture is the one that a click means. */
const PICTURE_ATTRIBUTES = ['src', 'srcset', 'poster', 'style'];

export function createMarks(): Marks {
  // No content can hold this prefix, and no escaper changes letters and digits.
  const prefix = `mark${randomBytes(6).toString('hex')}`;
  const placeholder = new RegExp(`${prefix}(\\d*)x`, 'g');
  const origins: Origin[] = [];

  return {
    around(text, origin) {
      const content = text.trim();
      if (content === '') return text;
      const start = text.length - text.trimStart().length;
      const number = origins.push(origin) - 1;
      return `${text.slice(0, start)}${prefix}${number}x${content}${prefix}x${text.slice(start + content.length)}`;
    },
    strip: (text) => text.replace(placeholder, ''),
    toHtml(page) {
      const writer = createWriter();
      // The split alternates between text and a placeholder's number, which is empty where a mark ends.
      for (const [index, part] of page.split(placeholder).entries()) {
        if (index % 2 === 0) writer.write(part);
        else if (part === '') writer.close();
        else writer.open(encode(origins[Number(part)] as Origin));
      }
      return writer.html();
    },
  };
}

/** The result is safe in a comment and in a quoted attribute. */
function encode({ collection, id, path }: Origin): string {
  return encodeURIComponent(JSON.stringify([collection, id, path]));
}

/** Whether a marked page shows anything of this record. */
export function hasMarkOf(html: string, collection: string, id: string): boolean {
  // The encoding of its origins is the same up to the path.
  return html.includes(encodeURIComponent(JSON.stringify([collection, id]).slice(0, -1)));
}

interface Writer {
  write(text: string): void;
  open(origin: string): void;
  close(): void;
  html(): string;
}

/** Copies HTML while following it as a browser would, to give each mark the form that is harmless where it stands. */
function createWriter(): Writer {
  let html = '';
  let state = startOf('html');
  /** The origin that the current start tag gets when it ends. */
  let ofTag: string | undefined;
  /** For each open mark, whether it began with a comment. */
  const isCommented: boolean[] = [];

  function copy(text: string): void {
    html += text;
    state = scanHtml(state, text);
  }

  /** Copies up to the end of the current start tag, adds its attribute, and returns the rest of the text. */
  function finishTag(text: string): string {
    let offset = 0;
    for (const { 0: end, index } of text.matchAll(/\/?>/g)) {
      // A slash that follows a value without quotes is part of that value.
      copy(text.slice(offset, (offset = index)));
      if (state.mode === 'value' && state.quote !== '') continue;
      if (state.mode === 'value' || state.mode === 'beforeValue')
        copy(text.slice(offset, (offset += end.length - 1)));
      const isStartTag = IN_TAG.includes(state.mode) && /^[a-z]/.test(state.element);
      if (isStartTag && state.mode !== 'beforeValue') html += ` data-pagehook="${ofTag}"`;
      ofTag = undefined;
      break;
    }
    return text.slice(offset);
  }

  return {
    write: (text) => copy(ofTag === undefined ? text : finishTag(text)),
    open(origin) {
      isCommented.push(state.mode === 'text');
      if (state.mode === 'text') html += `<!--pagehook:${origin}-->`;
      else if (
        IN_TAG.includes(state.mode) &&
        (ofTag === undefined || PICTURE_ATTRIBUTES.includes(state.attribute))
      )
        ofTag = origin;
    },
    close() {
      if (isCommented.pop() && state.mode === 'text') html += '<!--/pagehook-->';
    },
    html: () => html,
  };
}
