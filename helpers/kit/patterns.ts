import { RE2JS } from 're2js';
import { patternSize } from '../../data/query/pattern-cost.ts';
import { BadValue } from './errors.ts';
import { runSized } from './helper.ts';
import type { Render } from './rendering.ts';

const MAX_PATTERN_LENGTH = 2000;
/** The approximate cost of compiling one instruction, relative to reading one character. */
const STEPS_PER_INSTRUCTION = 100;
const BETWEEN_SLASHES = /^\/(.+)\/([gimsu]*)$/s;

/** Whether `text` has a regular expression's metacharacter. A dot is too common in plain text to count. */
export function looksLikePattern(text: string): boolean {
  return text.length > 1 && (/[\\^$*+?()[\]{}|]/.test(text) || /^\/.+\/(g|i|gi|ig)$/s.test(text));
}

/** Compiles `a+` or `/a+/i` with RE2, which matches in linear time. Returns undefined if RE2 rejects the pattern. */
export function compilePattern(text: string, render: Render): RE2JS | undefined {
  if (text.length > MAX_PATTERN_LENGTH) return undefined;
  return render.once(`pattern ${text}`, () => {
    // "/blog/" is a path, and keeps its slashes.
    const [, source = text, flags = ''] = (looksLikePattern(text) && BETWEEN_SLASHES.exec(text)) || [];
    const modes = flags.replace(/[gu]/g, '');
    // Only a count, a Unicode class or a range that ignores case makes a pattern larger than its text.
    const mayGrow = /\{|\\p|\(\?/i.test(source) || modes.includes('i');
    const size = mayGrow ? patternSize({ op: 'regex', pattern: source, flags: modes }) : source.length;
    const { patternSize: max } = render.config.limits;
    if (size > max) throw new BadValue(text, `A pattern must stay within the limit patternSize (${max})`);
    return runSized(size * STEPS_PER_INSTRUCTION, render, () => {
      try {
        return RE2JS.compile((modes && `(?${modes})`) + RE2JS.translateRegExp(source));
      } catch {
        return undefined;
      }
    });
  });
}

/** Runs a search of `text`, whose time grows with the text and with the compiled pattern. */
export function runSearch<T>(pattern: RE2JS, text: string, render: Render, search: () => T): T {
  return runSized(text.length * pattern.programSize(), render, search);
}
