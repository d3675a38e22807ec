import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf, SourceError } from '../../data/errors.ts';
import { helperNames, missingHelper } from '../../helpers/index.ts';
import { analyseSite, type SitePositions } from '../compile/escaping/site-analysis.ts';
import { mentionsIn, type Mention } from '../compile/outline.ts';
import { parseTemplate } from '../compile/parse.ts';
import { createTemplateCache, lineInFile } from '../compile/template.ts';
import { scriptNamed, templateNamed } from '../page-lookup.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';
import { pagesWith, problemOf, type Draft, type DraftParts, type Problem } from './draft.ts';

/**
 * Lints a draft. Returns the error that would prevent saving it, or else warnings about missing helpers, missing pages
 * and escaping.
 */
export async function problemsIn(draft: Draft, parts: DraftParts): Promise<Problem[]> {
  let pages: PageSet;
  try {
    pages = await pagesWith(draft, parts);
  } catch (error) {
    if (error instanceof SourceError) return [problemOf(error)];
    throw error;
  }

  const page = pages.byName.get(draft.content.name);
  if (!page || pages.roleOf(page) !== 'template') return [];
  const missing = mentionsIn(parseTemplate(page.source)).flatMap((mention): Problem[] => {
    const message = missingReferenceIn(mention, pages);
    if (message === undefined) return [];
    return [{ severity: 'warning', file: page.path, line: lineInFile(page, mention.line), message }];
  });
  return [...missing, ...escapingWarnings(page, analyseSite(pages, createTemplateCache()))];
}

/** The escaping warnings of the saved pages that have these file paths. */
export async function warningsFor(paths: readonly string[], parts: DraftParts): Promise<Problem[]> {
  const pages = await parts.pages.current();
  const positions = analyseSite(pages, createTemplateCache());
  const wanted = new Set(paths);
  const warnings: Problem[] = [];
  for (const page of pages.byName.values()) {
    if (!wanted.has(page.path) || pages.roleOf(page) !== 'template') continue;
    warnings.push(...escapingWarnings(page, positions));
    // A push may have hundreds of pages, so other requests are served between them.
    await nextTurn();
  }
  return warnings;
}

function escapingWarnings(page: Page, positions: SitePositions): Problem[] {
  return positions.warningsIn(page).map(({ line, message }) => ({
    severity: 'warning',
    file: page.path,
    line: lineInFile(page, line),
    message,
  }));
}

function missingReferenceIn({ helper, page }: Mention, pages: PageSet): string | undefined {
  if (!helperNames.includes(helper)) return missingHelper(helper).message;
  try {
    if (page !== undefined) (helper === 'codehook' ? scriptNamed : templateNamed)(page, pages);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
