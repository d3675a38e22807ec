import * as z from 'zod';
import type { Definition } from '../../../data/collections/definition.ts';
import type { StoredRecord } from '../../../data/collections/record.ts';
import { isSearched } from '../../../data/collections/search/settings.ts';
import type { RecordStatus } from '../../../data/collections/versions/status.ts';
import type { JsonObject } from '../../../data/json.ts';
import { MAX_SEARCH_LENGTH, parseRecordQuery } from '../../../data/query/record-query.ts';
import { equals } from '../../../data/query/tree.ts';
import { pagingSchema } from '../paging.ts';
import {
  abridged,
  byId,
  inCollection,
  jsonObject,
  openRecord,
  parentSchema,
  rethrowAsStale,
  undoKeySchema,
} from '../records.ts';
import { sharedRoute, siteRoute, type SiteCall } from '../route.ts';

export const viewSchema = inCollection.extend({
  query: jsonObject.default({}),
  search: z.string().default(''),
});

const idsSchema = z.array(z.string()).min(1).max(1000);

const AS_IDS = { lookups: 'ids' } as const;

/** Counting a keyword search reads each match, which for a common word in a large collection takes many seconds. */
const MAX_COUNTED_MATCHES = 10_000;

/** These routes bypass `beforeRead` triggers, so that the admin shows what is stored. */
export const recordRoutes = {
  /** The count is a route of its own, so that a page of records never waits for it. */
  'GET /records': sharedRoute({
    needs: 'author',
    input: viewSchema.extend({
      order: jsonObject.optional(),
      ...pagingSchema.shape,
    }),
    async handle(call, { collection, query, search, order, skip, max }) {
      const { site, actor, config } = call;
      const definition = await site.collections.authorize(actor, collection, 'GET');
      const searching = hintsOf(search, definition);
      const hints = {
        $orderby: order ?? (definition.sortable || '$search' in searching ? {} : { _id: -1 }),
        $skip: skip,
        $max: max + 1,
        ...searching,
      };
      const records: StoredRecord[] = [];
      const startedAt = performance.now();
      for await (const batch of site.collections.stream(
        actor,
        collection,
        parseRecordQuery(query, hints, config),
      )) {
        records.push(...batch.map((text) => abridged(JSON.parse(text) as StoredRecord)));
      }
      return {
        records: records.slice(0, max),
        hasMore: records.length > max,
        ms: performance.now() - startedAt,
        statuses: await readStatuses(call, collection, records.slice(0, max)),
      };
    },
  }),

  'GET /records/count': siteRoute({
    needs: 'author',
    input: viewSchema.omit({ search: true }),
    handle: ({ site, actor, config }, { collection, query }) =>
      site.collections.count(actor, collection, parseRecordQuery(query, {}, config).filter),
  }),

  /** Returns null if there are too many matches to count. */
  'GET /records/search/count': siteRoute({
    needs: 'author',
    input: viewSchema,
    async handle({ site, actor, config, response }, { collection, query, search }) {
      const searching = hintsOf(search, await site.collections.authorize(actor, collection, 'GET'));
      const parsed = parseRecordQuery(query, { $fields: { _id: 1 }, ...searching }, config);
      if (parsed.fullText !== '')
        return site.collections.count(actor, collection, parsed.filter, parsed.fullText);
      let count = 0;
      const matches = site.collections.stream(actor, collection, { ...parsed, max: MAX_COUNTED_MATCHES + 1 });
      for await (const batch of matches) {
        // The admin aborts a count when the user goes on typing.
        if (response.destroyed) break;
        count += batch.length;
      }
      return count > MAX_COUNTED_MATCHES ? null : count;
    },
  }),

  'DELETE /records': siteRoute({
    needs: 'editor',
    input: inCollection.extend({ ids: idsSchema, undoKey: undoKeySchema.optional() }),
    async handle({ site: { collections }, actor }, { collection, ids, undoKey }) {
      const deleted = new Set(await collections.remove(actor, collection, ids, { undoKey }));
      const others = ids.filter((id) => !deleted.has(id));
      // A record that is not published exists only as its draft.
      for (const { id, published } of await collections.drafts.statuses(actor, collection, others)) {
        if (!published && (await collections.drafts.discard(actor, collection, id, { undoKey })))
          deleted.add(id);
      }
      return deleted.size;
    },
  }),

  /** What uses these records, for the confirmation of a delete. It is a POST because the ids may not fit in a URL. */
  'POST /records/uses': siteRoute({
    needs: 'editor',
    isRoutine: true,
    input: inCollection.extend({ ids: idsSchema }),
    handle: async ({ site, actor }, { collection, ids }) =>
      (await site.collections.usesOf(actor, collection, ids)).map((use) => ({
        ...use,
        records: use.records.map(abridged),
      })),
  }),

  /** Deletes one batch of the matching records, and returns their number. The admin repeats this until it is 0. */
  'DELETE /records/matching': siteRoute({
    needs: 'editor',
    input: viewSchema.extend({ query: jsonObject, undoKey: undoKeySchema.optional() }),
    async handle({ site, actor, config }, { collection, query, search, undoKey }) {
      const searching = hintsOf(search, await site.collections.authorize(actor, collection, 'GET'));
      const hints = { $max: 1000, $fields: { _id: 1 }, ...searching };
      const found = await site.collections.find(actor, collection, parseRecordQuery(query, hints, config));
      return (
        await site.collections.remove(
          actor,
          collection,
          found.map(({ _id }) => _id),
          { undoKey },
        )
      ).length;
    },
  }),

  'GET /record': siteRoute({
    needs: 'author',
    input: byId,
    async handle({ site, actor }, { collection, id }) {
      const [record] = await site.collections.find(
        actor,
        collection,
        { filter: equals('_id', id), max: 1 },
        AS_IDS,
      );
      return record ? openRecord(record) : null;
    },
  }),

  'POST /record': sharedRoute({
    needs: 'editor',
    input: inCollection.extend({ fields: jsonObject, parent: parentSchema.optional() }),
    async handle({ site, actor }, { collection, fields, parent }) {
      // A form that was open while its collection was deleted must not bring it back without its definition.
      await site.collections.authorize(actor, collection, 'GET');
      const [record] = await site.collections.create(actor, collection, [fields], { ...AS_IDS, parent });
      return openRecord(record as StoredRecord);
    },
  }),

  'PATCH /record': sharedRoute({
    needs: 'editor',
    input: byId.extend({ version: z.int(), changes: jsonObject }),
    handle: ({ site, actor }, { collection, id, version, changes }) =>
      site.collections
        .update(actor, collection, id, changes, { ...AS_IDS, ifVersion: version })
        .then(openRecord, rethrowAsStale),
  }),

  /** Puts a record of a sortable collection directly before or after another. */
  'POST /record/move': siteRoute({
    needs: 'editor',
    input: z.union([byId.extend({ before: z.string() }), byId.extend({ after: z.string() })]),
    handle: ({ site, actor }, { collection, id, ...place }) =>
      site.collections.move(
        actor,
        collection,
        id,
        'before' in place ? { side: 'before', id: place.before } : { side: 'after', id: place.after },
      ),
  }),
};

/** A search box uses the full-text index where there is one. */
export function hintsOf(search: string, definition: Definition = {}): JsonObject {
  if (search.trim() === '') return {};
  return isSearched(definition) && search.length <= MAX_SEARCH_LENGTH
    ? { $search: search }
    : { $filter: search };
}

/** By id, for a collection with drafts. A record that is not listed is simply published. */
async function readStatuses(
  { site: { collections }, actor }: SiteCall,
  collection: string,
  records: StoredRecord[],
): Promise<Record<string, Pick<RecordStatus, 'status' | 'schedules' | 'review'>>> {
  if (!(await collections.authorize(actor, collection, 'GET')).drafts) return {};
  const found = await collections.drafts.statuses(
    actor,
    collection,
    records.map(({ _id }) => _id),
  );
  return Object.fromEntries(
    found.map(({ id, status, schedules, review }) => [id, { status, schedules, review }]),
  );
}
