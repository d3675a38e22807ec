import * as z from 'zod';
import type { AuditEvent } from '../../../data/audit/entry.ts';
import { AppError } from '../../../data/errors.ts';
import { reconfigure } from '../../sites/reconfigure.ts';
import { fieldsOf, pageNameSchema } from '../pages/fields.ts';
import { loadHistory } from '../pages/history.ts';
import { openPage, loadPageState } from '../pages/open-page.ts';
import { savePage, saveSchema } from '../pages/save-page.ts';
import { draftsOf } from '../pages/saved-drafts.ts';
import { previewPage, previewSchema } from '../pages/try-page.ts';
import { sharedRoute, siteRoute } from '../route.ts';
import { checkVersion } from '../versions.ts';

const named = z.object({ name: pageNameSchema });
const versioned = named.extend({ version: z.string() });

export const pageRoutes = {
  'GET /pages': sharedRoute({
    needs: 'developer',
    async handle({ site, store, config }) {
      const [set, drafts] = await Promise.all([site.pages.currentSet(), draftsOf(store, site.id).list()]);
      const drafted = new Set(drafts.map(({ _id }) => _id));
      const pages = [...new Set([...set.byName.keys(), ...drafted])].sort().map((name) => {
        const page = set.byName.get(name);
        return {
          name,
          public: page?.public ?? false,
          isHome: page !== undefined && page === set.find(config.home),
          isScript: page !== undefined && set.roleOf(page) !== 'template',
          isRoute: page !== undefined && set.roleOf(page) === 'route',
          hasDraft: drafted.has(name),
        };
      });
      return { pages, helpers: site.pages.helperNames };
    },
  }),

  'GET /page': siteRoute({
    needs: 'developer',
    input: named,
    handle: (call, { name }) => openPage(call, name),
  }),

  'PUT /page': siteRoute({ needs: 'developer', input: saveSchema, handle: savePage }),

  /** The page's history is kept, and continues if a page of that name is created again. Returns its file. */
  'DELETE /page': siteRoute({
    needs: 'developer',
    input: versioned,
    async handle(call, { name, version }) {
      const { site, store, author, principal, config } = call;
      const { removed } = await site.edit({ author, principal }, async () => {
        const { page, draft, version: current } = await loadPageState(call, name);
        checkVersion('The page', version, current);
        const writes = await site.pages.plan({ save: [], remove: [name] }, { author, limits: config.limits });
        writes.push(draftsOf(store, site.id).deleting(name));
        return {
          writes,
          saved: [],
          removed: page ? [page.path] : [],
          events: page ? undefined : discarding(name, draft),
        };
      });
      return { path: removed[0] ?? null };
    },
  }),

  'DELETE /page/draft': siteRoute({
    needs: 'developer',
    input: versioned,
    async handle(call, { name, version }) {
      await call.site.edit(call, async () => {
        const { draft, version: current } = await loadPageState(call, name);
        checkVersion('The draft', version, current);
        const writes = [draftsOf(call.store, call.site.id).deleting(name)];
        return { writes, saved: [], removed: [], events: discarding(name, draft) };
      });
    },
  }),

  'PUT /home': siteRoute({
    needs: 'developer',
    input: named,
    async handle(call, { name }) {
      if (!(await call.site.pages.current()).get(name)?.public) {
        throw new AppError(409, `Publish "${name}" as a public page first.`);
      }
      await reconfigure(call, () => ({ home: name }));
    },
  }),

  'GET /page/dependents': siteRoute({
    needs: 'developer',
    input: named,
    handle: ({ site }, { name }) => site.pages.dependentsOf(name),
  }),

  'GET /page/history': siteRoute({
    needs: 'developer',
    input: named,
    handle: async (call, { name }) =>
      (await loadHistory(call, name)).map(({ id, author, created }) => ({ id, author, created })),
  }),

  'GET /page/revision': siteRoute({
    needs: 'developer',
    input: named.extend({ id: z.string() }),
    async handle(call, { name, id }) {
      const revision = (await loadHistory(call, name)).find((each) => each.id === id);
      if (revision) return fieldsOf(revision);
      throw new AppError(404, `The page "${name}" has no revision ${id}.`);
    },
  }),

  'POST /page/preview': siteRoute({
    isRoutine: true,
    needs: 'developer',
    input: previewSchema,
    handle: previewPage,
  }),
};

function discarding(name: string, draft: object | undefined): AuditEvent[] {
  return draft ? [{ action: 'page.discard', target: name }] : [];
}
