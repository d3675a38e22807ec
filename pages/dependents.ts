import { mentionsIn } from './compile/outline.ts';
import { parseTemplate } from './compile/parse.ts';
import { lineInFile } from './compile/template.ts';
import type { PageSet } from './page-set.ts';

/** A tag in the page `name` that refers to another page. */
export interface Dependent {
  name: string;
  line: number;
  how: 'include' | 'inherit' | 'codehook';
}

/** Finds the tags that refer to a page by a literal name. A name that is computed while rendering is not found. */
export function dependentsOf(name: string, pages: PageSet): Dependent[] {
  const target = pages.find(name);
  if (!target) return [];
  const isShown = (given: string): boolean => pages.find(given) === target;
  const isRun = (given: string): boolean => pages.findScript(given) === target;

  return [...pages.byName.values()]
    .filter(({ outline }) => outline.pages.some(isShown) || outline.codehooks.some(isRun))
    .sort((a, b) => a.name.localeCompare(b.name))
    .flatMap((user) =>
      mentionsIn(parseTemplate(user.source))
        .filter(({ helper, page }) => page !== undefined && (helper === 'codehook' ? isRun : isShown)(page))
        .map(({ helper, line }) => ({
          name: user.name,
          line: lineInFile(user, line),
          how: helper as Dependent['how'],
        })),
    );
}
