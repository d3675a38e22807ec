import { addressOf, type PageContent } from './page.ts';

export interface Match<P> {
  page: P;
  pathparams: Record<string, string>;
  /**
   * The path is the page's own name, or fits its pattern, or is the folder of which it is the index page, or is one of
   * those after a language's prefix.
   */
  kind: 'exact' | 'pattern' | 'index' | 'prefixed';
  /** The page to serve if this one finds nothing to show. */
  fallback: Match<P> | undefined;
}

/** Finds the page for the decoded segments of a path. */
export type Routes<P> = (segments: readonly string[]) => Match<P> | undefined;

/** `post-:id.json` has text before and after its parameter; a segment with no parameter is all `before`. */
interface Segment {
  before: string;
  parameter: string | undefined;
  after: string;
}

/** A page is found by its name, and an index page also by its folder, if no other page is found there. */
export function createRoutes<P extends PageContent>(pages: readonly P[]): Routes<P> {
  const byName = routesOf(pages.map((page) => [page.name, page]));
  const byFolder = routesOf(
    pages.flatMap((page): [string, P][] => {
      const folder = folderOfIndex(page.name);
      return folder === undefined ? [] : [[folder, page]];
    }),
  );

  return (segments) => {
    const match = byName(segments);
    if (match?.kind === 'exact') return match;
    const index = byFolder(segments);
    if (index) index.kind = 'index';
    if (match) match.fallback = index;
    return match ?? index;
  };
}

/** Exact names win over patterns. Of two patterns, the more specific at the first segment where they differ wins. */
function routesOf<P>(named: readonly [name: string, page: P][]): Routes<P> {
  const exact = new Map<string, P>();
  const patterns: { page: P; pattern: Segment[] }[] = [];
  for (const [name, page] of named) {
    const pattern = patternOf(name);
    if (pattern) patterns.push({ page, pattern });
    else exact.set(addressOf(name), page);
  }
  patterns.sort((a, b) => bySpecificity(a.pattern, b.pattern));

  return (segments) => {
    // An escaped slash belongs to its segment, and so can only be part of a parameter.
    const page = segments.some((text) => text.includes('/'))
      ? undefined
      : exact.get(segments.join('/').normalize());
    if (page) return { page, pathparams: {}, kind: 'exact', fallback: undefined };
    for (const { page, pattern } of patterns) {
      const pathparams = parametersIn(segments, pattern);
      if (pathparams) return { page, pathparams, kind: 'pattern', fallback: undefined };
    }
    return undefined;
  };
}

/**
 * Returns `docs` for `docs/index` and `docs/index.html`. The `index` at the top is left out, since the setting `home`
 * decides whether it is served at `/`.
 */
export function folderOfIndex(name: string): string | undefined {
  if (addressOf(name) === 'index') return undefined;
  return /(^|\/)index(\.html)?\/?$/.test(name) ? name.replace(/\/?index(\.html)?\/?$/, '') : undefined;
}

/** The parameters that a page's name takes from a path, if it is a pattern that the path fits. */
export function parametersFor(name: string, segments: readonly string[]): Record<string, string> | undefined {
  const pattern = patternOf(name);
  return pattern && parametersIn(segments, pattern);
}

/** Returns the same key for two page names that would match the same URLs. */
export function routeKeyOf(name: string): string {
  const segments = patternOf(name)?.map(
    ({ before, parameter, after }) => before + (parameter ? '\0' : '') + after,
  );
  return segments?.join('/') ?? addressOf(name);
}

function patternOf(name: string): Segment[] | undefined {
  if (!name.startsWith('/') || !/:[a-z_]/i.test(name)) return undefined;
  return addressOf(name)
    .split('/')
    .map((text) => {
      const [, before = text, parameter, after = ''] = /^(.*?):([a-z_]\w*)(.*)$/i.exec(text) ?? [];
      return { before, parameter, after };
    });
}

function bySpecificity(a: Segment[], b: Segment[]): number {
  const specificityOf = ({ before, parameter, after }: Segment): number =>
    parameter === undefined ? Number.MAX_SAFE_INTEGER : before.length + after.length;
  if (a.length !== b.length) return a.length - b.length;
  return (
    a.map((segment, index) => specificityOf(b[index] as Segment) - specificityOf(segment)).find(Boolean) ?? 0
  );
}

function parametersIn(segments: readonly string[], pattern: Segment[]): Record<string, string> | undefined {
  if (segments.length !== pattern.length) return undefined;
  const found: [string, string][] = [];
  for (const [index, { before, parameter, after }] of pattern.entries()) {
    const text = segments[index] as string;
    if (parameter === undefined) {
      if (text.normalize() !== before) return undefined;
    } else if (
      text.length > before.length + after.length &&
      text.startsWith(before) &&
      text.endsWith(after)
    ) {
      found.push([parameter, text.slice(before.length, text.length - after.length)]);
    } else {
      return undefined;
    }
  }
  return Object.fromEntries(found);
}
