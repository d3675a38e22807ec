// Builds the escaping functions for a `Spot`.

import { hexEscape, replaceEach, unescapeHtml } from '../../../helpers/kit/escapers.ts';
import type { Position, Printing } from '../../../helpers/kit/position.ts';
import { textOf } from '../../../helpers/kit/values.ts';
import { cdataEscapers } from './cdata.ts';
import { cssString, cssUrl, cssValue } from './css.ts';
import { ACTIVE_ELEMENTS, isActiveAttribute } from './elements.ts';
import { VALUE } from './html.ts';
import { scriptComment, scriptName, scriptRegex, scriptString, scriptValue } from './script.ts';
import type { Layer, Spot } from './spot.ts';
import { SETTLED, urlFilter, urlListFilter } from './url.ts';

type Escape = Position['value'];

/** Replaces the name of an element, an attribute or a function that a value is not allowed to choose. */
const REFUSED_NAME = 'unsafe';

const numericReference = (character: string): string => `&#${character.charCodeAt(0)};`;

const LAYERS: Record<Layer, (text: string, printing: Printing) => string> = {
  entities: (text, { escaper }) => escaper.escaped(text),
  unquoted: (text, { escaper }) => replaceEach(escaper.escaped(text), /[\t\n\f\r ]/g, numericReference),
  xmlStyle: (text) => replaceEach(text, /&/g, hexEscape),
  percent: (text) => replaceEach(text, /[%#]/g, encodeURIComponent),
};

const escapeOrdinary: Escape = (value, { escaper }) => escaper.escaped(value);
const unchanged = (html: string): string => html;

/** `following` is the author's text after the tag. */
export function escapersFor(
  spot: Spot,
  following: string,
): Pick<Position, 'value' | 'raw' | 'markup' | 'block'> {
  const { kind, layers, before } = spot;
  if (kind === 'cdata' || kind === 'cdataHtml') return cdataEscapers(spot, following);
  const value = valueEscaper(spot, following);
  if (kind === 'unknown') return { value: escapeOrdinary, markup: unchanged, block: unchanged };
  if (kind === 'text' || kind === 'comment') {
    // Markup is allowed here. It needs escaping only for an enclosing `srcdoc` attribute.
    const markup = layers.length === 1 ? unchanged : withLayers(textOf, layers.slice(1));
    return { value, markup, block: markup };
  }
  if (kind === 'plain' && layers.join() === 'entities') {
    const quotes = new RegExp(`[${before.join('')}]`, 'g');
    const markup = (html: string): string => replaceEach(html, quotes, numericReference);
    return { value, markup, block: markup };
  }
  const block: Position['block'] = (html, printing) => value(unescapeHtml(html), printing);
  return { value, markup: value, block: takesCode(spot) ? unchanged : block };
}

/** Here a block holds the author's code, and so cannot be escaped as a whole. */
export function takesCode({ kind }: Spot): boolean {
  return ['scriptValue', 'scriptName', 'tagName', 'attributeName', 'unknown'].includes(kind);
}

function valueEscaper(spot: Spot, following: string): Escape {
  const { kind, layers, opensUnquoted } = spot;
  if ((kind === 'text' || kind === 'plain') && layers.join() === 'entities') return escapeOrdinary;
  if (kind === 'comment') {
    // Trailing dashes would end the comment if the template has a `>` after them.
    const inComment: Escape = (value, { escaper }) =>
      escaper.escaped(value).replace(/-(?=!?$)/, numericReference);
    return withLayers(inComment, layers.slice(1));
  }
  const thorough = withLayers(innermostEscaper(spot, following), layers);
  const harmless = harmlessAt(spot);
  const escape: Escape = !harmless
    ? thorough
    : (value, printing) => {
        if (typeof value !== 'string' || !harmless.test(value)) return thorough(value, printing);
        if (kind === 'url') printing.urlStart = value && SETTLED;
        return value;
      };
  // With no value at all, the next attribute would become the value.
  const needsQuotes = opensUnquoted && /^[\t\n\f\r ]/.test(following);
  return needsQuotes ? (value, printing) => escape(value, printing) || '""' : escape;
}

/** The fast path: matches common values that escaping would leave unchanged. */
function harmlessAt({ kind, layers, before, use }: Spot): RegExp | undefined {
  if (layers.some((layer) => layer !== 'entities')) return undefined;
  if (kind === 'cssValue') return /^[\w #%.,-]*$/;
  if (before.some((text) => text !== '')) return undefined;
  if (kind === 'scriptString') return /^[\w #%.,/:@-]*$/;
  // The first character rules out each risky scheme.
  return kind === 'url' && use !== 'script' ? /^(?![djv])[\w#%./:?@+~-]*$/i : undefined;
}

function withLayers(innermost: Escape, layers: readonly Layer[]): Escape {
  return layers.reduce<Escape>((inner, layer) => {
    const encode = LAYERS[layer];
    return (value, printing) => encode(inner(value, printing), printing);
  }, innermost);
}

function innermostEscaper(spot: Spot, following: string): Escape {
  const { before } = spot;
  const ofText =
    (escape: (text: string, printing: Printing) => string): Escape =>
    (value, printing) =>
      escape(textOf(value), printing);

  switch (spot.kind) {
    case 'url':
      return ofText(urlFilter(spot, following));
    case 'urlList':
      return ofText(urlListFilter);
    case 'scriptValue':
      return (value) => scriptValue(value, before, following);
    case 'scriptName':
      return ofText((text, printing) =>
        namesTarget(spot, following) && printing.isFromRequest(text)
          ? REFUSED_NAME
          : scriptName(text, before),
      );
    case 'scriptString':
      return ofText((text) => scriptString(text, before));
    case 'scriptRegex':
      return ofText((text) => scriptRegex(text, before));
    case 'scriptComment':
      return ofText((text) => scriptComment(text, before));
    case 'cssValue':
      return ofText((text) => cssValue(text, following));
    case 'cssString':
      return ofText((text) => cssString(text, before));
    case 'cssUrl':
      return ofText(cssUrl);
    case 'tagName':
      return ofText((text) => (mayNameActiveElement(text, before, following) ? REFUSED_NAME : text));
    case 'attributeName':
      return ofText((text) => (mayNameActiveAttribute(text, before, following) ? REFUSED_NAME : text));
    default:
      return textOf;
  }
}

/** Whether the value alone chooses what a script calls or assigns to, as in `{{callback}}(data)`. */
function namesTarget({ before }: Spot, following: string): boolean {
  return !before.includes('word') && /^(\(|[ \t]*=(?![=>]))/.test(following);
}

/** The rest of a name that a value is part of, with `VALUE` for each further value in it. */
const restOfName = (following: string): string => /^[^\s/>=]*/.exec(following)?.[0].toLowerCase() ?? '';

function mayNameActiveElement(text: string, before: readonly string[], following: string): boolean {
  return before.some((start) => {
    const [name = ''] = (start + text.toLowerCase() + restOfName(following)).split(/[\s/]/, 1);
    if (!name.includes(VALUE)) return ACTIVE_ELEMENTS.includes(name) || name.startsWith('!');
    const own = text.toLowerCase().split(/[\s/]/, 1)[0] ?? '';
    return (
      /[a-z]/.test(own) &&
      ACTIVE_ELEMENTS.some((element) => name.split(VALUE).every((part) => element.includes(part)))
    );
  });
}

/** An attribute with no `=` after it does nothing, and a value cannot supply one. */
const isGivenValue = (following: string): boolean => /^[^\s/>=]*\s*=/.test(following);

function mayNameActiveAttribute(text: string, before: readonly string[], following: string): boolean {
  if (!isGivenValue(following) || text === '') return false;
  return before.some((start) => {
    const name = (start + text.toLowerCase() + restOfName(following)).trimEnd().split(/[\s/]/).at(-1) ?? '';
    return name.includes(VALUE) ? !name.includes('-') : isActiveAttribute(name);
  });
}

/** Returns a warning for the author if escaping cannot make this spot safe. */
export function riskAt(spot: Spot, following: string): string | undefined {
  const { kind, before, use } = spot;
  if (kind === 'tagName' && before.some((start) => ACTIVE_ELEMENTS.some((name) => name.startsWith(start)))) {
    return 'names an element, so what that element holds cannot be worked out. Write each tag out, in the branches of an #if or a #switch.';
  }
  if (kind === 'attributeName' && isGivenValue(following) && before.some((start) => !start.includes('-'))) {
    return 'names an attribute, so what that attribute holds cannot be worked out. Write the name out, or begin it with "data-".';
  }
  if (kind === 'scriptName' && namesTarget(spot, following)) {
    return "chooses what a script calls or assigns to. Make sure that it never holds a visitor's text.";
  }
  if (use === 'script' && before.includes('')) {
    return "chooses where scripts are loaded from. Make sure that it never holds a visitor's text.";
  }
  return undefined;
}
