import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { messageOf, SourceError } from '../../data/errors.ts';
import { helperNames, missingHelper } from '../../helpers/index.ts';
import { mentionsIn, type Mention } from '../compile/outline.ts';
import { parseTemplate } from '../compile/parse.ts';
import { lineInFile } from '../compile/template.ts';
import { escapingWarningsIn } from '../compile/warnings.ts';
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
  return page ? warningsIn([page], pages) : [];
}

/** The warnings of some of a site's pages. */
export async function warningsIn(wanted: readonly Page[], pages: PageSet): Promise<Problem[]> {
  const pause = createTimeSlicer();
  const warnings: Problem[] = [];
  for (const page of wanted.filter((each) => pages.roleOf(each) === 'template')) {
    for (const mention of mentionsIn(parseTemplate(page.source))) {
      const message = missingReferenceIn(mention, pages);
      if (message === undefined) continue;
      const place = { file: page.path, line: lineInFile(page, mention.line), column: mention.column };
      warnings.push({
        severity: 'warning',
        ...place,
        message,
        missing: mention.page === undefined ? 'helper' : 'page',
      });
    }
    await pause();
  }
  const unsafe = await escapingWarningsIn(wanted, pages);
  return [...warnings, ...unsafe.map((warning): Problem => ({ ...problemOf(warning), severity: 'warning' }))];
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
