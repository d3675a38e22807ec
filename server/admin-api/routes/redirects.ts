import * as z from 'zod';
import { auditing } from '../../../data/audit/entry.ts';
import { isOpenToEditor } from '../../../data/collections/access.ts';
import { localizedAddressOf } from '../../../data/collections/address.ts';
import { titleOf } from '../../../data/collections/labels.ts';
import { AppError } from '../../../data/errors.ts';
import { withLocalePrefix } from '../../../data/locales/locales.ts';
import { allOf, among, containing, equals, orderBy } from '../../../data/query/tree.ts';
import type { MissingPath } from '../../../data/redirects/missing.ts';
import type { OldAddress } from '../../../data/redirects/old-addresses.ts';
import { ruleSchema } from '../../../data/redirects/rule.ts';
import { decode, encodeLocation } from '../../../data/redirects/urls.ts';
import { deleteRedirect, saveRedirect } from '../../redirects/edit-rules.ts';
import { pagingSchema } from '../paging.ts';
import { siteRoute, type AdminCall } from '../route.ts';

const searching = pagingSchema.extend({ search: z.string().max(500).default('') });

const SHOWN_MISSING = 100;

interface AutomaticRedirect {
  id: string;
  from: string;
  at: string;
  /** Null while the record is not published. */
  target: { collection: string; id: string; title: string; to: string } | null;
}

export const redirectRoutes = {
  /** The written redirects, the last one first. */
  'GET /redirects': siteRoute({
    needs: 'editor',
    input: searching,
    async handle({ site }, { search, skip, max }) {
      const { rules } = await site.redirects.written();
      const wanted = decode(search).toLowerCase();
      const found = wanted
        ? rules.filter(({ from, to }) => decode(`${from} ${to}`).toLowerCase().includes(wanted))
        : rules;
      const page = found.toReversed().slice(skip, skip + max);
      return {
        redirects: page.map(({ from, to, status = 301 }) => ({ from, to, status })),
        total: found.length,
      };
    },
  }),

  /** `replaces` is the `from` of the redirect that is being changed. */
  'PUT /redirect': siteRoute({
    needs: 'editor',
    input: z.object({
      from: z.string(),
      to: z.string(),
      status: ruleSchema.shape.status,
      replaces: z.string().optional(),
    }),
    handle: (call, { replaces, ...rule }) => saveRedirect(call.site, call, rule, replaces),
  }),

  'DELETE /redirect': siteRoute({
    needs: 'editor',
    input: z.object({ from: z.string() }),
    handle: (call, { from }) => deleteRedirect(call.site, call, from),
  }),

  /** The old addresses of the records that the user may see, the newest first. */
  'GET /redirects/automatic': siteRoute({
    needs: 'editor',
    input: searching,
    async handle(call, { search, skip, max }) {
      const { oldAddresses } = call.site.redirects;
      const visible = among('collection', await collectionsOpenTo(call, 'GET'));
      const filter = search === '' ? visible : allOf(visible, containing('address', decode(search)));
      const sort = [orderBy('at', -1)];
      await call.store.ensureIndex(oldAddresses.table, { keys: sort });
      const entries = await oldAddresses.list(
        { filter, sort, skip, limit: max + 1 },
        { timeoutMs: call.config.limits.queryMs },
      );
      const redirects = await Promise.all(entries.slice(0, max).map((entry) => describe(call, entry)));
      return { redirects, hasMore: entries.length > max };
    },
  }),

  'DELETE /redirects/automatic': siteRoute({
    needs: 'editor',
    input: z.object({ id: z.string() }),
    async handle(call, { id }) {
      const { oldAddresses } = call.site.redirects;
      const editable = await collectionsOpenTo(call, 'PATCH');
      const isEditable = oldAddresses.upserting(id, (entry) => {
        if (entry && editable.includes(entry.collection)) return entry;
        throw new AppError(404, 'This redirect is gone, or belongs to content that you cannot change.');
      });
      const entry = auditing(call.site, call.principal, { action: 'redirects.delete', target: 'redirects' });
      await call.store.write([isEditable, oldAddresses.deleting(id), entry]);
    },
  }),

  /** The most requested paths that were not found, less those that have a redirect by now. */
  'GET /missing-paths': siteRoute({
    needs: 'editor',
    async handle({ site }) {
      const shown: MissingPath[] = [];
      for (const missing of await site.missingPaths.list()) {
        if (await site.redirects.find({ path: encodeLocation(missing.path), search: '' })) continue;
        if (shown.push(missing) === SHOWN_MISSING) break;
      }
      return shown;
    },
  }),

  'DELETE /missing-path': siteRoute({
    needs: 'editor',
    input: z.object({ path: z.string() }),
    handle: ({ site }, { path }) => site.missingPaths.dismiss(path),
  }),
};

async function collectionsOpenTo({ site, actor }: AdminCall, verb: 'GET' | 'PATCH'): Promise<string[]> {
  const all = [...(await site.collections.catalog.current()).values()];
  return all.filter((collection) => isOpenToEditor(actor, collection, verb)).map(({ name }) => name);
}

async function describe({ site, actor, config }: AdminCall, entry: OldAddress): Promise<AutomaticRedirect> {
  const { _id, address, locale = '', collection: name, record: id, at } = entry;
  const collection = (await site.collections.catalog.current()).get(name);
  const [record] = collection
    ? await site.collections.find(actor, name, { filter: equals('_id', id) }, { lookups: 'ids' })
    : [];
  const to = collection && record && localizedAddressOf(collection, record, config.locales);
  return {
    id: _id,
    from: withLocalePrefix(config.locales, locale, address),
    at,
    target: to
      ? { collection: name, id, title: titleOf(collection, record).slice(0, 200), to: decode(to) }
      : null,
  };
}
