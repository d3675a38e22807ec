import { SourceError } from '../data/errors.ts';
import { limitError, type Limits } from '../data/limits.ts';
import type { SiteConfig } from '../data/sites/config.ts';
import type { SiteData } from '../data/sites/site-data.ts';
import type { Write } from '../data/store/contract.ts';
import type { Codehooks } from './codehooks.ts';
import { compileTemplate } from './compile/template.ts';
import { escapingWarningsIn } from './compile/warnings.ts';
import { createPageSet, ownRoleOf, type PageSet } from './page-set.ts';
import type { PageStore } from './page-store.ts';
import { emptyOutline, scriptOf, type Outline, type Page, type PageContent } from './page.ts';
import { routeKeyOf } from './routes.ts';

export interface PageChanges {
  save: readonly PageContent[];
  /** The names of the pages to remove. A page that moves to another file is both removed and saved. */
  remove: readonly string[];
}

export interface PlanOptions {
  author: string;
  limits: Limits;
  /** The site's new settings, if the same edit changes them. */
  config?: SiteConfig;
  /** Receives the escaping warnings of the pages that change. */
  warn?: (warning: string) => void;
}

export interface PlanParts {
  pages: PageStore;
  codehooks: Codehooks;
  data: SiteData;
}

/** Returns the writes that apply the changes, or throws a `SourceError`. */
export async function planPages(
  changes: PageChanges,
  { author, limits, config, warn }: PlanOptions,
  parts: PlanParts,
): Promise<Write[]> {
  const { pages } = parts;
  const before = await pages.current();
  const after = await checkedResult(
    before,
    changes,
    { limits, config: config ?? (await parts.data.config()) },
    parts,
  );
  const gone = [...before.byName.keys()].filter((name) => !after.byName.has(name));
  const changed = [...after.byName.values()].filter((page) => page !== before.byName.get(page.name));
  if (warn) for (const { message } of await escapingWarningsIn(changed, after)) warn(message);
  return [
    ...gone.map((name) => pages.removing(name)),
    ...changed.flatMap((page) => pages.saving(page, author)),
  ];
}

/**
 * Validates the changes and returns the resulting pages, or throws a `SourceError`. Without `config`, scripts are
 * compiled but not run.
 */
export async function checkedResult(
  before: PageSet,
  { save, remove }: PageChanges,
  { limits, config }: Pick<PlanOptions, 'limits' | 'config'>,
  { pages, codehooks }: PlanParts,
): Promise<PageSet> {
  for (const content of save) checkNameAndSize(content, limits);
  const kept = [...before.byName.values()].filter(
    ({ name, path }) =>
      !remove.includes(name) && !save.some((saved) => saved.name === name && saved.path === path),
  );
  checkClashes([...kept, ...save]);

  const compileErrors = new Map<PageContent, unknown>();
  const saved = save.map((content): Page => {
    const current = before.byName.get(content.name);
    if (current && isSame(current, content)) return current;
    const page = { ...content, revision: pages.nextRevision(), outline: emptyOutline() };
    // Whether a JavaScript page is a template depends on the other pages, so compile errors are held until that is
    // known.
    try {
      page.outline = outlineOf(content);
    } catch (sourceError) {
      compileErrors.set(page, sourceError);
    }
    return page;
  });

  const after = createPageSet([...kept, ...saved]);
  for (const page of after.byName.values()) {
    if (after.roleOf(page) === 'template' && compileErrors.has(page)) throw compileErrors.get(page);
    if (isNewScript(page, before, after)) await codehooks.checkScript(scriptOf(page), config);
  }
  return after;
}

function outlineOf(content: PageContent): Outline {
  return ownRoleOf(content) === 'template' ? compileTemplate(content).outline : emptyOutline();
}

function isNewScript(page: Page, before: PageSet, after: PageSet): boolean {
  const wasChecked = before.byName.get(page.name) === page && before.roleOf(page) !== 'template';
  return after.roleOf(page) !== 'template' && !wasChecked;
}

function isSame(a: PageContent, b: PageContent): boolean {
  return (['path', 'type', 'public', 'source', 'frontMatter'] as const).every((key) => a[key] === b[key]);
}

function checkNameAndSize({ name, path, source }: PageContent, limits: Limits): void {
  if (!/^[^\p{Cc}\p{Cs}]{1,250}$/u.test(name) || /\/\/|(^|\/)\.\.?(\/|$)/.test(name)) {
    const rule = 'up to 250 characters on one line, with no "//", "." or ".." as a part';
    throw new SourceError(path, undefined, `${JSON.stringify(name)} is not a valid page name: use ${rule}.`);
  }
  if (Buffer.byteLength(source) > limits.pageSourceBytes) {
    throw new SourceError(path, undefined, limitError(422, 'The page', 'pageSourceBytes', limits).message);
  }
}

function checkClashes(pages: readonly PageContent[]): void {
  const byRoute = new Map<string, PageContent>();
  for (const page of pages) {
    const other = byRoute.get(routeKeyOf(page.name));
    if (other) {
      const clash = `The name "${page.name}" clashes with "${other.name}", the page in ${other.path}.`;
      throw new SourceError(page.path, undefined, clash);
    }
    byRoute.set(routeKeyOf(page.name), page);
  }
}
