import { addressOf, type PageContent } from './page.ts';

export interface Match<P> {
  page: P;
  pathparams: Record<string, string>;
  /** Whether the path is the page's own name. Otherwise it fits a pattern, or names the folder of an index page. */
  isExact: boolean;
}

/** Finds the page for the decoded segments of a path. */
export type Routes<P> = (segments: readonly string[]) => Match<P> | undefined;

/** `post-:id.json` has text before and after its parameter; a segment with no parameter is all `before`. */
interface Segment {
  before: string;
  parameter: string | undefined;
  after: string;
}

/**
 * An exact name wins over the folder of an index page, and both win over patterns. Of two patterns, the more specific at
 * the first segment where they differ wins.
 */
export function createRoutes<P extends PageContent>(pages: readonly P[]): Routes<P> {
  const literals = new Map<string, Omit<Match<P>, 'pathparams'>>();
  const patterns: { page: P; pattern: Segment[] }[] = [];
  function add(name: string, page: P): void {
    const pattern = patternOf(name);
    if (pattern) patterns.push({ page, pattern });
    else if (!literals.has(addressOf(name)))
      literals.set(addressOf(name), { page, isExact: name === page.name });
  }
  for (const page of pages) add(page.name, page);
  for (const page of pages.toSorted((a, b) => a.name.length - b.name.length)) {
    const folder = folderOfIndex(page.name);
    if (folder !== undefined) add(folder, page);
  }
  patterns.sort((a, b) => bySpecificity(a.pattern, b.pattern));

  return (segments) => {
    // An escaped slash belongs to its segment, and so can only be part of a parameter.
    const literal = segments.some((text) => text.includes('/'))
      ? undefined
      : literals.get(segments.join('/').normalize());
    if (literal) return { page: literal.page, pathparams: {}, isExact: literal.isExact };
    for (const candidate of patterns) {
      const pathparams = parametersIn(segments, candidate.pattern);
      if (pathparams) return { page: candidate.page, pathparams, isExact: false };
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
