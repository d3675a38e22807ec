import { messageOf, SourceError } from '../../data/errors.ts';
import { helperNames, missingHelper } from '../../helpers/index.ts';
import { mentionsIn, type Mention } from '../compile/outline.ts';
import { parseTemplate } from '../compile/parse.ts';
import { lineInFile } from '../compile/template.ts';
import { escapingWarningsIn } from '../compile/warnings.ts';
import { scriptNamed, templateNamed } from '../page-lookup.ts';
import type { PageSet } from '../page-set.ts';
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
  const unsafe = await escapingWarningsIn([page], pages);
  return [...missing, ...unsafe.map((warning): Problem => ({ ...problemOf(warning), severity: 'warning' }))];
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
