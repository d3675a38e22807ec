import { setImmediate as nextTurn } from 'node:timers/promises';
import { SourceError } from '../../data/errors.ts';
import type { PageSet } from '../page-set.ts';
import type { Page } from '../page.ts';
import { analyseSite } from './escaping/site-analysis.ts';
import { createTemplateCache, lineInFile } from './template.ts';

/** The escaping warnings of some of a site's pages, each with its file and line. */
export async function escapingWarningsIn(wanted: readonly Page[], pages: PageSet): Promise<SourceError[]> {
  const positions = analyseSite(pages, createTemplateCache());
  const warnings: SourceError[] = [];
  for (const page of wanted) {
    if (pages.roleOf(page) !== 'template') continue;
    for (const { line, message } of positions.warningsIn(page)) {
      warnings.push(new SourceError(page.path, lineInFile(page, line), message));
    }
    // A push may have hundreds of pages, so other requests are served between them.
    await nextTurn();
  }
  return warnings;
}
