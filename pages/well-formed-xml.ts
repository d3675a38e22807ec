// An XML parser refuses a whole feed for what a browser would pass over. Escaping covers `{{x}}`; this covers the
// template's own text and `{{{x}}}`. A document that is already well-formed is left as it is.

import { NOT_IN_XML, substituteIn } from '../helpers/kit/escapers.ts';
import { runSized } from '../helpers/kit/helper.ts';
import { loadParse5 } from '../helpers/kit/libraries.ts';
import type { Render } from '../helpers/kit/rendering.ts';
import { decodeReferences } from './compile/escaping/html.ts';

const BEFORE_DECLARATION = /^\s*(<!--(?:(?!-->)[^]){0,10000}-->\s*)?(<\?xml\s[^>]*>)/;
/** The parts in which `&` is an ordinary character, a stray `]]>`, and each `&` but those of XML's five entities. */
const TOKENS =
  /<!\[CDATA\[[^]*?(?:\]\]>|$)|<\?[^]*?(?:\?>|$)|<!--([^]*?)(?:-->|$)|\]\]>|&(?!(?:amp|lt|gt|quot|apos);)(?:#x[\da-fA-F]{1,8};|#\d{1,8};|\w{1,40};)?/g;

export function wellFormedXml(text: string, type: string, render: Render): string {
  // A module that was interrupted while it loaded would stay broken.
  if (text.includes('&')) loadParse5();
  return runSized(text.length, render, () => repair(text, substituteIn(type)));
}

/** `substitute` takes the place of each character that XML cannot hold. */
function repair(text: string, substitute: string): string {
  const xml = text.replace(NOT_IN_XML, substitute).replace(BEFORE_DECLARATION, '$2$1');
  // A document type may define entities of its own.
  if (/<!DOCTYPE\s[^<>]*\[/.test(xml)) return xml;

  const references = new Map<string, string>();
  return xml.replace(TOKENS, (token, comment: string | undefined) => {
    if (comment !== undefined) return `<!--${comment.replace(/-(?=-|$)/g, '- ')}-->`;
    if (!token.startsWith('&')) return token === ']]>' ? ']]&gt;' : token;
    const reference = references.get(token) ?? referenceInXml(token) ?? substitute;
    references.set(token, reference);
    return reference;
  });
}

/** Turns `&nbsp;` into `&#160;` and a bare `&` into `&amp;`. Undefined for a character that XML cannot hold. */
function referenceInXml(reference: string): string | undefined {
  if (reference.startsWith('&#'))
    return isXmlCharacter(Number(`0${reference.slice(2, -1)}`)) ? reference : undefined;
  const decoded = decodeReferences(reference);
  // HTML reads `&notes;` as `&not` and `es;`, which nobody means.
  if (decoded.endsWith(reference.slice(-2))) return `&amp;${reference.slice(1)}`;
  return Array.from(decoded, (character) => `&#${character.codePointAt(0)};`).join('');
}

function isXmlCharacter(code: number): boolean {
  if (code < 0x20) return [0x9, 0xa, 0xd].includes(code);
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}
