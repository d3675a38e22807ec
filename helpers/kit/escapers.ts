import { finishCsv } from './csv.ts';
import { slotFor } from './slots.ts';
import { textOf } from './values.ts';

/** Escapes values for one content type. */
export interface Escaper {
  readonly name: string;
  /** Whether the type is HTML or XML, where escaping also depends on a tag's position. */
  readonly isMarkup?: boolean;
  /** `{{x}}` */
  escaped(value: unknown): string;
  /** `{{{x}}}` */
  raw(value: unknown): string;
  /** Post-processes the whole rendered text. */
  finish(text: string): string;
}

export function isJavaScript(type: string): boolean {
  return /^(text|application)\/(x-)?(java|ecma)script$/.test(type);
}

export function isJson(type: string): boolean {
  return /[/+](nd|x-nd)?json$/.test(type);
}

export function isXml(type: string): boolean {
  return /[/+]xml$|^text\/x-opml$/.test(type);
}

export function escaperFor(type: string): Escaper {
  if (type === 'text/html' || type === 'application/xhtml+xml') return htmlEscaper;
  if (isXml(type)) return xmlEscaperWith(substituteIn(type));
  if (isJson(type)) return jsonEscaper;
  if (isJavaScript(type)) return scriptEscaper;
  if (type === 'text/css') return cssEscaper;
  if (type === 'text/csv' || type === 'text/tab-separated-values') return createCsvEscaper();
  return textEscaper;
}

const SLICE = 65_536;

/**
 * `text.replace`, for a global pattern that matches one character. A long text is done a slice at a time, since
 * the pieces of one that is all special characters would take tens of times its size.
 */
export function replaceEach(
  text: string,
  characters: RegExp,
  replace: (character: string) => string,
): string {
  if (text.length <= SLICE) return text.replace(characters, replace);
  const slices: string[] = [];
  for (let from = 0; from < text.length; from += SLICE) {
    slices.push(text.slice(from, from + SLICE).replace(characters, replace));
  }
  return slices.join('');
}

function escapingWith(name: string, escape: (text: string) => string): Escaper {
  const isMarkup = name === 'html' || name === 'xml';
  return { name, isMarkup, escaped: (value) => escape(textOf(value)), raw: textOf, finish: (text) => text };
}

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Returns the CSS escape sequence of a character. */
export function hexEscape(character: string): string {
  return `\\${character.charCodeAt(0).toString(16)} `;
}

const insideQuotes = (text: string): string => JSON.stringify(text).slice(1, -1);

const XML_ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&apos;',
};

const HTML_ENTITIES: Record<string, string> = {
  ...XML_ENTITIES,
  "'": '&#x27;',
  '`': '&#x60;',
  '=': '&#x3D;',
};

/** Equivalent to Handlebars' `escapeExpression`, but faster, as it needs no callback for each match. */
function escapeHtml(text: string): string {
  if (!/[&<>"'`=]/.test(text)) return text;
  const special = /[&<>"'`=]/g;
  if (text.length > SLICE) return replaceEach(text, special, (character) => HTML_ENTITIES[character] ?? '');
  let escaped = '';
  let from = 0;
  while (special.test(text)) {
    const at = special.lastIndex - 1;
    escaped += text.slice(from, at) + (HTML_ENTITIES[text.charAt(at)] ?? '');
    from = at + 1;
  }
  return escaped + text.slice(from);
}

const HTML_CHARACTERS = new Map(
  [...Object.entries(XML_ENTITIES), ...Object.entries(HTML_ENTITIES)].map(([character, entity]) => [
    entity,
    character,
  ]),
);

/** Reverses the escaping of HTML and XML. Other character references are left as they are. */
export function unescapeHtml(html: string): string {
  return html.replace(/&#?\w{2,4};/g, (entity) => HTML_CHARACTERS.get(entity) ?? entity);
}

export const htmlEscaper = escapingWith('html', escapeHtml);

/** Its output is safe in any JavaScript string literal, and inside a `<script>`. */
export const scriptEscaper = escapingWith('script', (text) =>
  replaceEach(insideQuotes(text), /[<>&'`\u2028\u2029]|\$(?=\{|$)/g, unicodeEscape),
);

/** XML cannot represent most control characters, and one would invalidate a whole feed. */
export const NOT_IN_XML = /[^\t\n\r -\ufffd]/g;
const SPECIAL_IN_XML = new RegExp(`[&<>"']|${NOT_IN_XML.source}`, 'g');

/**
 * What takes the place of such a character. Where a browser runs the document, dropping it could join the letters around
 * it into `javascript:`.
 */
export function substituteIn(xmlType: string): string {
  return /xhtml|svg/.test(xmlType) ? '\ufffd' : '';
}

function xmlEscaperWith(substitute: string): Escaper {
  return escapingWith('xml', (text) =>
    replaceEach(text, SPECIAL_IN_XML, (character) => XML_ENTITIES[character] ?? substitute),
  );
}

const jsonEscaper = escapingWith('json', insideQuotes);

const cssEscaper = escapingWith('css', (text) =>
  replaceEach(text, /[\\"'<>{};\n\r\f]/g, hexEscape).replace(/(?<=\/)\*|(?<=\*)\//g, hexEscape),
);

const textEscaper = escapingWith('text', (text) => text);

/** Quoting depends on the whole cell, so values are held in slots until the page has been rendered. */
function createCsvEscaper(): Escaper {
  const values: string[] = [];
  return {
    name: 'csv',
    escaped: (value) => slotFor(values, textOf(value)),
    raw: (value) => textOf(value).replaceAll('\0', ''),
    finish: (text) => finishCsv(text, values),
  };
}
