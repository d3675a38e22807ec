// Scans the CSS in a `<style>` or a `style` attribute, and escapes a value for the state that it has reached.

import { hexEscape, replaceEach } from '../../../helpers/kit/escapers.ts';
import { matchAt, spot, type Spot } from './spot.ts';

export interface CssState {
  language: 'css';
  /** A `statement` is the place where a declaration or a rule begins. */
  mode: 'statement' | 'value' | '"' | "'" | 'url' | 'comment';
  /** The mode that a comment interrupted. */
  resume: 'statement' | 'value';
}

export const CSS_START: CssState = { language: 'css', mode: 'statement', resume: 'statement' };

const TOKENS: Record<CssState['mode'], RegExp> = {
  statement: /\/\*|\\[^]|\S/g,
  value: /\/\*|\\[^]|url\((?!\s*["'])|["';{}]/gi,
  '"': /\\[^]|["\n]/g,
  "'": /\\[^]|['\n]/g,
  url: /\\[^]|\)/g,
  comment: /\*\//g,
};

export function scanCss(from: CssState, text: string): CssState {
  let { mode, resume } = from;
  let offset = 0;
  for (let found; (found = matchAt(TOKENS[mode], text, offset)); offset = found.index + found[0].length) {
    const [token] = found;
    if (mode === 'comment') mode = resume;
    else if (mode !== 'statement' && mode !== 'value') mode = token.startsWith('\\') ? mode : 'value';
    else if (token === '/*') [mode, resume] = ['comment', mode];
    else if (token === '"' || token === "'") mode = token;
    else if (token.toLowerCase() === 'url(') mode = 'url';
    else mode = ';{}'.includes(token) ? 'statement' : 'value';
  }
  return { language: 'css', mode, resume: mode === 'comment' ? resume : 'statement' };
}

/** Where a statement begins, the author asks for whole declarations or rules: `style="{{css}}"`. */
export function cssSpot({ mode }: CssState): Spot {
  if (mode === 'statement') return spot('plain');
  return spot(mode === 'value' ? 'cssValue' : mode === 'url' ? 'cssUrl' : 'cssString', mode);
}

export function cssString(text: string, before: readonly string[]): string {
  return replaceEach(text, before.includes('comment') ? /[\\"'<>*/\p{Cc}]/gu : /[\\"'<>\p{Cc}]/gu, hexEscape);
}

export function cssUrl(text: string): string {
  return replaceEach(text, /[\\"'<>() \p{Cc}]/gu, hexEscape);
}

/** Matches complete strings and `url()` tokens, which may contain a `;`. */
const CLOSED_PARTS = /(?<![\w\u0080-\uffff#@-])url\([^\\"'<>()\s]*\)|"[^\\"<>\n\r\f]*"|'[^\\'<>\n\r\f]*'/gi;

/** A value that stays within its declaration is kept as it is: `#fff`, `calc(1px + 2%)`, `"Open Sans", serif`. */
export function cssValue(text: string, following: string): string {
  const endsDeclaration = /^\s*([;}"']|$)/.test(following);
  const rest = (endsDeclaration ? text.replace(/;$/, '') : text).replace(CLOSED_PARTS, ' ');
  const isContained = !/[\\"'<>{};]|\/\*|^\*|url\(|expression\s*\(/i.test(rest) && isBalanced(rest);
  return isContained && !/script:/i.test(text)
    ? text
    : replaceEach(text, /[\\"'<>{}()[\];:*\p{Cc}]/gu, hexEscape);
}

function isBalanced(text: string): boolean {
  const closers: string[] = [];
  for (const [bracket] of text.matchAll(/[()[\]]/g)) {
    if (bracket === '(' || bracket === '[') closers.push(bracket === '(' ? ')' : ']');
    else if (closers.pop() !== bracket) return false;
  }
  return closers.length === 0;
}
