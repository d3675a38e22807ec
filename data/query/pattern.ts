import { LRUCache } from 'lru-cache';
import { RE2JS, RE2Set } from 're2js';
import { AppError, messageOf } from '../errors.ts';
import type { Json } from '../json.ts';
import type { Pattern } from './pattern-cost.ts';

export type CompileRegex = (pattern: string, flags: string) => (text: string) => boolean;

const MAX_PATTERN_LENGTH = 2000;

/** Reads the operands of `$regex` and `$options`. `checkSyntax` follows, once the pattern's size is known. */
export function parsePattern(pattern: Json, options: Json = ''): Pattern {
  if (typeof pattern !== 'string') throw new AppError(400, '$regex takes a string.');
  if (typeof options !== 'string' || !/^[imsgu]*$/.test(options)) {
    throw new AppError(400, `$options takes the letters i, m and s, not ${JSON.stringify(options)}.`);
  }
  if (pattern.length > MAX_PATTERN_LENGTH || pattern.includes('\0')) {
    throw new AppError(400, `$regex takes at most ${MAX_PATTERN_LENGTH} characters, and no NUL.`);
  }
  return { op: 'regex', pattern, flags: ['i', 'm', 's'].filter((flag) => options.includes(flag)).join('') };
}

/** Only what RE2 accepts gets through: no look-around or back-references, so matching takes linear time. */
export function checkSyntax({ pattern }: Pattern): void {
  try {
    // A set parses a pattern without compiling it, which is left to the thread that runs it.
    new RE2Set().add(pattern);
  } catch (error) {
    throw new AppError(400, `$regex cannot use ${JSON.stringify(pattern)}: ${messageOf(error)}`);
  }
}

/** Fails on a pattern that RE2 does not accept. */
export const compileRegex: CompileRegex = (pattern, flags) => {
  const regex = RE2JS.compile(flags === '' ? pattern : `(?${flags})${pattern}`);
  return (text) => regex.test(text);
};

/** `compileRegex`, with the latest few patterns memoized. */
export function createRegexCompiler(): CompileRegex {
  const compiled = new LRUCache<string, (text: string) => boolean>({ max: 16 });
  return (pattern, flags) => {
    const key = `${flags}/${pattern}`;
    const test = compiled.get(key) ?? compileRegex(pattern, flags);
    compiled.set(key, test);
    return test;
  };
}
