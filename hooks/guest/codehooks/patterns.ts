import { types } from 'node:util';
import { compilePattern, type PathMatcher } from '../../protocol/route-pattern.ts';
import { expectType } from '../errors.ts';

export type Pattern = string | RegExp;

export function matcherOf(pattern: Pattern): PathMatcher {
  if (types.isRegExp(pattern)) return regExpMatcher(pattern);
  expectType(pattern, 'string', 'A path that is no RegExp');
  return compilePattern(pattern);
}

/** For `app.use`, whose path also covers all that lies below it. */
export function prefixMatcherOf(pattern: Pattern): PathMatcher {
  const isOpenEnded = typeof pattern !== 'string' || pattern.includes('*');
  return matcherOf(isOpenEnded ? pattern : `${pattern.replace(/\/$/, '')}/*`);
}

/** A pattern's specificity: how much of a path it spells out. In a tie, the pattern without a `*` wins. */
export function precisionOf(pattern: string): number {
  return (
    pattern.replace(/:\w+\??|\*\w*/g, '').replace(/\/$/, '').length * 2 + (pattern.includes('*') ? 0 : 1)
  );
}

/** Tests every spelling of the path that a route would accept, or `/%61dmin/` could bypass middleware on `/admin`. */
function regExpMatcher({ source, flags }: RegExp): PathMatcher {
  const expression = new RegExp(source, flags.replace(/[gy]/g, ''));
  return (path) => {
    const plain = decodeURI(path);
    const match = expression.exec(plain) ?? expression.exec(plain.replace(/(?<=.)\/$/, ''));
    if (!match) return undefined;
    return { ...Object.fromEntries(match.slice(1).entries()), ...match.groups };
  };
}
