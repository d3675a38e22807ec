import * as z from 'zod';
import {
  auditFilterSchema,
  createAuditLog,
  type AuditLog,
  type ListedEntry,
} from '../../../data/audit/log.ts';
import { titleOf } from '../../../data/collections/labels.ts';
import { pagingSchema } from '../paging.ts';
import { byId } from '../records.ts';
import { siteRoute, serverRoute, type AdminCall } from '../route.ts';

const querySchema = auditFilterSchema.extend(pagingSchema.shape);

const MAX_TITLE_LENGTH = 100;
/** The filter by person suggests the names in this many of the latest entries. */
const ENTRIES_FOR_NAMES = 2000;

export const auditRoutes = {
  'GET /audit': siteRoute({
    needs: 'administrator',
    input: querySchema,
    handle: ({ site }, query) => readPage(site.audit, query),
  }),

  'GET /server/audit': serverRoute({
    input: querySchema,
    handle: ({ store }, query) => readPage(createAuditLog(store, 'server'), query),
  }),

  /** An entry holds no title, so the screen asks what a record is called now. It is null once it has been erased. */
  'GET /audit/title': siteRoute({
    needs: 'administrator',
    input: byId,
    handle: findTitle,
  }),
};

async function readPage(
  log: AuditLog,
  query: z.infer<typeof querySchema>,
): Promise<{ entries: ListedEntry[]; hasMore: boolean; names: string[] }> {
  const entries = await log.list({ ...query, max: query.max + 1 });
  const latest = await log.list({ skip: 0, max: ENTRIES_FOR_NAMES });
  return {
    entries: entries.slice(0, query.max),
    hasMore: entries.length > query.max,
    names: [...new Set(latest.map(({ by }) => by))].sort(),
  };
}

async function findTitle(
  { site: { collections }, actor }: AdminCall,
  { collection: name, id }: z.infer<typeof byId>,
): Promise<{ title: string; isTrashed: boolean } | null> {
  const collection = (await collections.catalog.current()).get(name);
  if (!collection) return null;
  const [status] = await collections.drafts.statuses(actor, name, [id]);
  const record =
    status?.published ?? status?.draft ?? (await collections.trash.find(actor, name, id))?.record;
  return record
    ? { title: titleOf(collection, record).slice(0, MAX_TITLE_LENGTH), isTrashed: !status }
    : null;
}
