// Scans JavaScript and JSON to tell whether the text has reached code, a string, a regular expression or a comment, and
// escapes a value for that state.

import { replaceEach, scriptEscaper, unicodeEscape } from '../../../helpers/kit/escapers.ts';
import { JsonText, Markup, PRINTS_AS, textOf } from '../../../helpers/kit/values.ts';
import { scriptSafeJson } from '../../../helpers/tojson.ts';
import { matchAt, spot, type Spot } from './spot.ts';

type Mode = 'code' | '"' | "'" | '`' | 'regex' | 'class' | 'lineComment' | 'blockComment';

/** The last token of code. It tells a division from a regular expression, and a name from a value. */
type Token = 'operator' | 'operand' | 'dot' | 'declaration' | 'condition' | '[' | '(' | ',';

export interface ScriptState {
  language: 'script';
  mode: Mode;
  last: Token;
  /** Open brackets: `[`, `(`, `?` for the parenthesis of an `if`, `$` for `${`, and `{` within that. */
  open: string;
  /** What the text ends in, where that would join with a value. */
  tail: '' | 'word' | 'backslash' | 'tagOpen';
}

export const SCRIPT_START: ScriptState = {
  language: 'script',
  mode: 'code',
  last: 'operator',
  open: '',
  tail: '',
};

const WORD = /^[\w$\p{ID_Continue}]/u;
const CODE_TOKEN = /\s+|\/[/*]|<!--|[\w$\p{ID_Continue}]+|\+\+|--|\.\.\.|[^]/uy;
const BEFORE_OPERAND = /^(await|case|delete|do|else|in|instanceof|new|of|return|throw|typeof|void|yield)$/;
const MAX_OPEN = 64;

/** What ends each mode. An escape sequence is matched only to be skipped. */
const ENDS: Record<Exclude<Mode, 'code'>, RegExp> = {
  '"': /\\(?:\r\n|[^])?|["\n]/g,
  "'": /\\(?:\r\n|[^])?|['\n]/g,
  '`': /\\[^]?|`|\$\{/g,
  regex: /\\[^]?|[/[\n]/g,
  class: /\\[^]?|[\]\n]/g,
  lineComment: /[\n\r\u2028\u2029]/g,
  blockComment: /\*\//g,
};

export function scanScript(from: ScriptState, text: string): ScriptState {
  const state = { ...from };
  let offset = state.tail === 'backslash' ? 1 : 0;
  while (offset < text.length) {
    state.tail = '';
    const found = matchAt(state.mode === 'code' ? CODE_TOKEN : ENDS[state.mode], text, offset);
    if (!found) break;
    offset = found.index + found[0].length;
    if (state.mode === 'code') readCode(state, found[0]);
    else readEnd(state, found[0]);
  }
  if (state.mode !== 'code' && /<[/!]?[a-z-]*$/i.test(text.slice(-8))) state.tail = 'tagOpen';
  return state;
}

function readEnd(state: ScriptState, token: string): void {
  if (token === '\\') state.tail = 'backslash';
  else if (token.startsWith('\\')) return;
  else if (token === '[') state.mode = 'class';
  else if (token === ']') state.mode = 'regex';
  else if (token === '${') Object.assign(state, { mode: 'code', last: 'operator', open: `${state.open}$` });
  else if (state.mode.endsWith('Comment')) state.mode = 'code';
  // The flags of a regular expression go on like a word.
  else Object.assign(state, { mode: 'code', last: 'operand', tail: token === '/' ? 'word' : '' });
}

function readCode(state: ScriptState, token: string): void {
  const { last, open } = state;
  if (token.trim() === '') return;
  if (token === '//' || token === '<!--') state.mode = 'lineComment';
  else if (token === '/*') state.mode = 'blockComment';
  else if (token === '"' || token === "'" || token === '`') state.mode = token;
  else if (token === '/' && last !== 'operand' && last !== 'dot') state.mode = 'regex';
  else if (WORD.test(token)) Object.assign(state, { last: wordToken(token, last), tail: 'word' });
  else if (token === '(' || token === '[') {
    state.open = (open + (token === '(' && last === 'condition' ? '?' : token)).slice(-MAX_OPEN);
    state.last = token;
  } else if (token === ')' || token === ']') {
    state.open = open.replace(/[[(?]$/, '');
    state.last = open.endsWith('?') ? 'operator' : 'operand';
  } else if (token === '.') state.last = 'dot';
  else if (token !== '++' && token !== '--') {
    state.last = token === ',' ? token : 'operator';
    // Braces are counted only to find the end of a `${`, so a loop that opens blocks does not multiply states.
    if (token === '{' && open.includes('$')) state.open = `${open}{`;
    if (token === '}') state.open = open.replace(/[{$]$/, '');
    if (token === '}' && open.endsWith('$')) state.mode = '`';
  }
}

function wordToken(word: string, last: Token): Token {
  if (last === 'dot') return 'operand';
  if (/^(class|const|function|let|var)$/.test(word)) return 'declaration';
  if (/^(for|if|while|with)$/.test(word)) return 'condition';
  return BEFORE_OPERAND.test(word) ? 'operator' : 'operand';
}

/** `following` is the author's text after the value. */
export function scriptSpot({ mode, last, open, tail }: ScriptState, following: string): Spot {
  if (mode === 'regex' || mode === 'class') return spot('scriptRegex', tail || mode);
  if (mode.endsWith('Comment')) return spot('scriptComment', tail);
  if (mode !== 'code') return spot('scriptString', tail);
  const isPartOfName = (tail === 'word' && last === 'operand') || last === 'dot' || last === 'declaration';
  if (isPartOfName) return spot('scriptName', last === 'dot' ? 'dot' : 'word');
  if (/^([\w$(]|[ \t]*=(?![=>]))/.test(following)) return spot('scriptName');
  return spot('scriptValue', last === ',' ? `${open.slice(-1)},` : last);
}

export function scriptAfterValue(state: ScriptState, following: string): ScriptState {
  if (state.mode !== 'code') return { ...state, tail: '' };
  return {
    ...state,
    last: 'operand',
    tail: scriptSpot(state, following).kind === 'scriptName' ? 'word' : '',
  };
}

/** Escapes text for any string literal. A leading `{` could join with a `$` before it in a template literal. */
export function scriptString(text: string, before: readonly string[]): string {
  const joins = text.startsWith('{') || (before.includes('tagOpen') && /^[\w/!-]/.test(text));
  const escaped = joins
    ? unicodeEscape(text) + scriptEscaper.escaped(text.slice(1))
    : scriptEscaper.escaped(text);
  return completingBackslash(before) + escaped;
}

/** A pattern that matches exactly this text. An empty one would turn `//` into a comment. */
export function scriptRegex(text: string, before: readonly string[]): string {
  const special = before.includes('tagOpen') ? /[^]/g : /[^\w \u00a0-\u2027\u202a-\uffff]/g;
  const empty = before.every((each) => each === 'class') ? '' : '(?:)';
  return completingBackslash(before) + (replaceEach(text, special, unicodeEscape) || empty);
}

export function scriptComment(text: string, before: readonly string[]): string {
  return replaceEach(scriptString(text, before), /\*|^\//g, unicodeEscape);
}

function completingBackslash(before: readonly string[]): string {
  return before.includes('backslash') ? '\\' : '';
}

/** Part of an identifier, as in `chart{{id}}`, or a path, as in `data.{{field}}`. */
export function scriptName(text: string, before: readonly string[]): string {
  if (isLiteral(text)) return text;
  return text.replace(before.includes('word') ? /[^$\p{ID_Continue}]/gu : /[^$.\p{ID_Continue}]/gu, '_');
}

const NUMBER = /^-?((0|[1-9]\d{0,15})(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i;

/** Text that spells a number or a constant is printed as one, since every value of a query string is text. */
function isLiteral(text: string): boolean {
  if (text === 'true' || text === 'false' || text === 'null') return true;
  return NUMBER.test(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER;
}

function isLiteralList(text: string): boolean {
  for (const [, item = ''] of `${text},`.matchAll(/([^,]*),/g)) if (!isLiteral(item.trim())) return false;
  return true;
}

/** One expression, or the members of a list where the author wrote its brackets: `[{{ids}}]`. */
export function scriptValue(value: unknown, before: readonly string[], following: string): string {
  if (value instanceof JsonText) return scriptSafeJson(value.value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const isInArray = before.some((token) => token.startsWith('['));
  const isInCall = before.some((token) => token.startsWith('('));
  const isAlone = /^\s*[\])]/.test(following) && before.every((token) => token === '[' || token === '(');
  if (value === undefined || value === null) return isAlone ? '' : 'null';

  const text = textOf(value);
  if (text === '' && isAlone && isInArray) return '';
  if ((isInArray || isInCall) && isLiteralList(text)) return text;
  if (Array.isArray(value) && isInArray && value.length > 0) return scriptSafeJson(value).slice(1, -1);
  if (typeof value === 'object' && !(value instanceof Markup || PRINTS_AS in value))
    return scriptSafeJson(value);
  const isArrayText = text.startsWith('[') && text.endsWith(']') && isLiteralList(text.slice(1, -1) || '0');
  return isLiteral(text) || isArrayText ? text : scriptSafeJson(text);
}
