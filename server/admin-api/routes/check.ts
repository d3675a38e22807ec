import * as z from 'zod';
import { firstLineOf } from '../../../pages/page.ts';
import type { Finding } from '../../check/finding.ts';
import { draftOf, unsavedSchema } from '../pages/try-page.ts';
import { siteRoute } from '../route.ts';

const loadChecks = (): Promise<typeof import('../../check/check-site.ts')> =>
  import('../../check/check-site.ts');

/** The editors' routes call a mistake an error, and advice a warning, and their callers rely on those words. */
function problemOf(finding: Finding): Omit<Finding, 'severity'> & { severity: 'error' | 'warning' } {
  return { ...finding, severity: finding.severity === 'mistake' ? 'error' : 'warning' };
}

export const checkRoutes = {
  /** `pages` has the name of the page in each file, and the lines of front matter that its editor does not show. */
  'GET /check': siteRoute({
    needs: 'developer',
    async handle({ site }) {
      const report = await (await loadChecks()).checkSite(site);
      const pages = [...(await site.pages.current()).values()]
        .filter(({ path }) => report.findings.some(({ file }) => file === path))
        .map((page) => ({ file: page.path, name: page.name, hiddenLines: firstLineOf(page) - 1 }));
      return { ...report, pages };
    },
  }),

  'POST /page/problems': siteRoute({
    isRoutine: true,
    needs: 'developer',
    input: unsavedSchema,
    handle: async (call, unsaved) =>
      (await (await loadChecks()).checkPage(call.site, await draftOf(call, unsaved))).map(problemOf),
  }),

  'POST /hook/problems': siteRoute({
    isRoutine: true,
    needs: 'developer',
    input: z.object({ path: z.string(), source: z.string() }),
    handle: async ({ site }, { path, source }) =>
      (await (await loadChecks()).checkHook(site, `hooks/${path}`, source)).map(problemOf),
  }),
};
