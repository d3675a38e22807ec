// What a page's source tells about it, without a render.
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';

/** The sources of the page, and of all that it includes or inherits. */
export function sourcesOf(page: Page, pages: PageSet): string[] {
  const others = pages.includesOf(page.outline).pages.flatMap((name) => pages.find(name) ?? []);
  return [page, ...others].map(({ source }) => source);
}

/** Whether the page itself tests who is signed in. Its layout does not count, since most have a link to sign out. */
export function asksForMember({ source }: Page): boolean {
  return /\{\{~?\s*(?:[#^]|else )(?:[^{}"']{0,200}[\s(/])?(?:@root\.)?(?:member|user)\b/.test(source);
}

export function asksForLogin(page: Page, pages: PageSet): boolean {
  return sourcesOf(page, pages).some((source) => /\{\{~?#\s*auth\b/.test(source));
}
