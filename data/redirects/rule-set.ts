// Finds the written redirect for a URL in a trie of path segments, so the number of rules hardly matters.
import { createTimeSlicer } from '../async/time-slices.ts';
import { splitLocale, withLocalePrefix } from '../locales/locales.ts';
import { fillTarget, fit, parseSource, type Piece, type Rule, type Source } from './rule.ts';
import { carryQuery, isSameUrl, segmentsOf, type SiteUrl } from './urls.ts';

export interface Redirect {
  status: number;
  /** Ready for the Location header. */
  location: string;
}

interface RuleMatch extends Redirect {
  rule: Rule;
  /** Whether the rule has a parameter or a wildcard. */
  isPattern: boolean;
}

interface MatchOptions {
  locales: readonly string[];
  /** Only rules whose `from` has a query string count. */
  byQuery?: boolean;
}

export interface RuleSet {
  readonly rules: readonly Rule[];
  readonly hasQueries: boolean;
  /** The most specific rule wins, whatever their order. No rule applies to its own target. */
  match(url: SiteUrl, options: MatchOptions): RuleMatch | undefined;
}

interface Entry {
  rule: Rule;
  source: Source;
}

/** Entries by `queryKeyOf`, since thousands may share a path, as `/?p=12` does. */
type Entries = Map<string, Entry[]>;

interface TrieNode {
  /** By segment, in lower case. */
  literals?: Map<string, TrieNode>;
  /** Those with the most text around their parameter come first. */
  parameters?: { piece: Piece; node: TrieNode }[];
  ending?: Entries;
  wildcard?: Entries;
}

export async function compileRules(rules: readonly Rule[]): Promise<RuleSet> {
  const root: TrieNode = {};
  const pause = createTimeSlicer();
  let hasQueries = false;
  for (const rule of rules) {
    const source = parseSource(rule.from);
    const node = source.segments.reduce(childFor, root);
    const entries = (node[source.hasWildcard ? 'wildcard' : 'ending'] ??= new Map<string, Entry[]>());
    const key = queryKeyOf(source);
    const siblings = entries.get(key) ?? [];
    siblings.push({ rule, source });
    entries.set(key, siblings);
    hasQueries ||= source.query.length > 0;
    await pause();
  }

  function match(url: SiteUrl, { locales, byQuery = false }: MatchOptions): RuleMatch | undefined {
    const query = new URLSearchParams(url.search);
    const keys = ['', ...new Set([...query].map(([name, value]) => pairKey(name, value)))];

    function matchPath(path: string, finish: (target: string) => string): RuleMatch | undefined {
      const segments = segmentsOf(path);
      for (const entries of entriesAlong(root, segments)) {
        const candidates = keys.flatMap((key) => entries.get(key) ?? []);
        for (const { rule, source } of candidates.sort((a, b) => rank(b, segments) - rank(a, segments))) {
          if (byQuery && source.query.length === 0) continue;
          const values = valuesFor(source, segments, query, path.endsWith('/'));
          if (!values) continue;
          const used = source.query.map(([name]) => name);
          const location = carryQuery(finish(fillTarget(rule.to, values)), url.search, used);
          if (isSameUrl(url, location)) continue;
          return { rule, status: rule.status ?? 301, location, isPattern: values.size > 0 };
        }
      }
      return undefined;
    }

    // A rule without a language's prefix serves every language, unless one names that prefix.
    const whole = matchPath(url.path, (target) => target);
    const { locale, path } = splitLocale(locales, url.path);
    if (path === url.path || whole?.rule.from.split(/[/?]/)[1] === locale) return whole;
    return matchPath(path, (target) => inLanguage(locales, locale, target)) ?? whole;
  }

  return { rules, hasQueries, match };
}

/** Another site, a file, and a path that names a language already are the same for every language. */
function inLanguage(locales: readonly string[], locale: string, target: string): string {
  const isFile = /^[^?#]*\.(?!html?\b)[a-z]\w{1,4}([?#]|$)|^\/(media|static)\//i.test(target);
  const isFixed = !target.startsWith('/') || isFile || splitLocale(locales, target).path !== target;
  return isFixed ? target : withLocalePrefix(locales, locale, target);
}

function childFor(parent: TrieNode, piece: Piece): TrieNode {
  if (piece.parameter === undefined) {
    const key = piece.before.toLowerCase();
    const node = parent.literals?.get(key) ?? {};
    (parent.literals ??= new Map()).set(key, node);
    return node;
  }
  const children = (parent.parameters ??= []);
  const known = children.find(
    ({ piece: { before, after } }) => before === piece.before && after === piece.after,
  );
  if (known) return known.node;
  const node = {};
  const lengthOf = ({ before, after }: Piece): number => before.length + after.length;
  children.push({ piece, node });
  children.sort((a, b) => lengthOf(b.piece) - lengthOf(a.piece));
  return node;
}

/** The entries whose path fits, the most specific first. */
function entriesAlong(node: TrieNode, segments: readonly string[], depth = 0): Entries[] {
  const text = segments[depth];
  const wildcard = node.wildcard ? [node.wildcard] : [];
  if (text === undefined) return node.ending ? [node.ending, ...wildcard] : wildcard;
  const children = [
    node.literals?.get(text.toLowerCase()),
    ...(node.parameters ?? []).filter(({ piece }) => fit(piece, text) !== undefined).map((each) => each.node),
  ];
  return [
    ...children.flatMap((child) => (child ? entriesAlong(child, segments, depth + 1) : [])),
    ...wildcard,
  ];
}

/** The last fixed parameter, which in `?option=article&id=12` is the one that tells rules apart. */
function queryKeyOf({ query }: Source): string {
  const fixed = query.findLast(([, { parameter }]) => parameter === undefined);
  return fixed ? pairKey(fixed[0], fixed[1].before) : '';
}

function pairKey(name: string, value: string): string {
  return `${name}=${value.normalize().toLowerCase()}`;
}

/** Among the rules of one path, more query parameters win, then more fixed ones, and then the URL's own case. */
function rank({ source }: Entry, segments: readonly string[]): number {
  const fixed = source.query.filter(([, { parameter }]) => parameter === undefined).length;
  const isSameCase = source.segments.every(({ before }, index) => segments[index]?.startsWith(before));
  return source.query.length * 1000 + fixed * 2 + Number(isSameCase);
}

function valuesFor(
  source: Source,
  segments: readonly string[],
  query: URLSearchParams,
  endsInSlash: boolean,
): Map<string, string[]> | undefined {
  const values = new Map<string, string[]>();
  const given = [
    ...source.segments.map((piece, index) => [piece, segments[index]] as const),
    ...source.query.map(([name, piece]) => [piece, query.get(name)?.normalize()] as const),
  ];
  for (const [piece, text] of given) {
    const value = text === undefined ? undefined : fit(piece, text);
    if (value === undefined) return undefined;
    if (piece.parameter !== undefined) values.set(piece.parameter, [value]);
  }
  if (source.hasWildcard) {
    const rest = segments.slice(source.segments.length);
    values.set('*', endsInSlash && rest.length > 0 ? [...rest, ''] : rest);
  }
  // A browser would resolve a segment of dots, and so leave the target's path.
  return [...values.values()].flat().some((text) => /^\.\.?$/.test(text)) ? undefined : values;
}
