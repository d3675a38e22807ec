import type { RE2JS } from 're2js';
import { BadValue } from './kit/errors.ts';
import { runSized, type Helper } from './kit/helper.ts';
import { compilePattern, looksLikePattern, runSearch } from './kit/patterns.ts';
import type { Render } from './kit/rendering.ts';
import { textOf } from './kit/values.ts';

/**
 * `{{replaceAll title " " "-"}}` replaces text, and `{{replaceAll phone "[^0-9]+" ""}}` a regular expression.
 * `regex=true` or `regex=false` says which is meant, where the guess would be wrong.
 */
export const replaceAll: Helper = ({ args, hash: { regex }, pass: { render } }) => {
  const [text = '', sought = '', replacement = ''] = args.map(textOf);
  if (sought === '') return text;

  const isPattern = regex === undefined ? looksLikePattern(sought) : Boolean(regex);
  const pattern = isPattern ? compilePattern(sought, render) : undefined;
  if (pattern)
    return runSearch(pattern, text, render, () => replaceMatches(text, pattern, replacement, render));
  if (regex === true) throw new BadValue(sought, 'replaceAll takes a regular expression with no look-around');

  return runSized(text.length, render, () => {
    const parts = text.split(sought);
    render.checkSize(text.length + (parts.length - 1) * (replacement.length - sought.length));
    return parts.join(replacement);
  });
};

/** Pieces are joined this often, since millions of short ones would take far more memory than their text. */
const PIECES_PER_JOIN = 10_000;

function replaceMatches(text: string, pattern: RE2JS, replacement: string, render: Render): string {
  const matcher = pattern.matcher(text);
  let result = '';
  const pieces: string[] = [];
  let size = 0;
  function append(piece: string): void {
    render.checkSize((size += piece.length));
    if (pieces.push(piece) === PIECES_PER_JOIN) result += pieces.splice(0).join('');
  }
  function expand(name: string): string {
    if (name === '$') return '$';
    const group = name === '&' ? 0 : Number(name);
    return group > matcher.groupCount() ? `$${name}` : (matcher.group(group) ?? '');
  }

  // The parts alternate between literal text and the names of group references.
  const parts = replacement.split(/\$([$&1-9])/);
  let position = 0;
  while (matcher.find()) {
    append(text.slice(position, matcher.start()));
    parts.forEach((part, index) => append(index % 2 === 0 ? part : expand(part)));
    position = matcher.end();
    render.checkTime();
  }
  return result + pieces.join('') + text.slice(position);
}
