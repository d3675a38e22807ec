import { isJavaScript } from '../helpers/kit/escapers.ts';
import { addressOf, type Outline, type Page, type PageContent } from './page.ts';
import { createRoutes, type Routes } from './routes.ts';

/** A `route` is a script that handles requests by itself. A `codehook` runs only for the pages that name it. */
export type Role = 'template' | 'codehook' | 'route';

/** An immutable snapshot of a site's pages, with the routes and roles derived from them. */
export interface PageSet {
  readonly byName: ReadonlyMap<string, Page>;
  readonly publicRoutes: Routes<Page>;
  /** The routes of both public and private pages. */
  readonly allRoutes: Routes<Page>;
  /** Finds a page by the name that a template uses, with or without a leading slash. */
  find(name: string): Page | undefined;
  /** `code="guard"` finds `guard.js` too. */
  findScript(name: string): Page | undefined;
  roleOf(page: Page): Role;
  /** Merges `outline` with those of all the pages that it includes or inherits, transitively. */
  includesOf(outline: Outline): Outline;
}

export function createPageSet(pages: readonly Page[]): PageSet {
  const byAddress = new Map(pages.map((page) => [addressOf(page.name), page]));
  const find = (name: string): Page | undefined => byAddress.get(name) ?? byAddress.get(addressOf(name));
  const findScript = (name: string): Page | undefined =>
    [find(name), find(`${name}.js`)].find(
      (page) => page && (isJavaScript(page.type) || ownRoleOf(page) === 'route'),
    );

  const called = new Set(pages.flatMap(({ outline }) => outline.codehooks.map(findScript)));
  const roles = new Map(
    pages.map((page) => {
      const own = ownRoleOf(page);
      return [page, own === 'template' && called.has(page) ? 'codehook' : own];
    }),
  );
  const served = pages.filter((page) => roles.get(page) !== 'codehook');
  const closures = new WeakMap<Outline, Outline>();

  function includesOf(outline: Outline): Outline {
    // Iterating over a Set also visits the items added meanwhile, so this is a breadth-first search.
    const outlines = new Set([outline]);
    for (const { pages: names } of outlines) {
      for (const name of names) outlines.add(find(name)?.outline ?? outline);
    }
    const all = (part: keyof Outline): string[] => [...new Set([...outlines].flatMap((each) => each[part]))];
    const closure = { keys: all('keys'), pages: all('pages'), codehooks: all('codehooks') };
    closures.set(outline, closure);
    return closure;
  }

  return {
    byName: new Map(pages.map((page) => [page.name, page])),
    publicRoutes: createRoutes(served.filter((page) => page.public)),
    allRoutes: createRoutes(served),
    find,
    findScript,
    roleOf: (page) => roles.get(page) ?? ownRoleOf(page),
    includesOf: (outline) => closures.get(outline) ?? includesOf(outline),
  };
}

const HANDLER =
  /\bfunction\s+on(GET|POST|PUT|PATCH|DELETE)\b|(?<![.\w$])on(GET|POST|PUT|PATCH|DELETE)\s*=(?!=)/;

/** A page's role, ignoring other pages. A script that declares a handler is never served, even if no page names it. */
export function ownRoleOf({ type, source }: PageContent): Role {
  if (/^\s*\/\/ *#!\/javascript\b/.test(source)) return 'route';
  return isJavaScript(type) && HANDLER.test(source) ? 'codehook' : 'template';
}
