import * as z from 'zod';
import { ownFields, type Meta, type StoredRecord } from '../../../data/collections/record.ts';
import { AppError } from '../../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../../data/json.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import { equals } from '../../../data/query/tree.ts';
import { pagingSchema } from '../paging.ts';
import { route } from '../route.ts';
import { staleError } from '../versions.ts';

const jsonObject = z.custom<JsonObject>(isJsonObject, 'Give a JSON object');
const inCollection = z.object({ collection: z.string() });
export const viewSchema = inCollection.extend({
  query: jsonObject.default({}),
  search: z.string().default(''),
});
const byId = inCollection.extend({ id: z.string() });

/** A record as the edit form shows it. Lookups are ids, as they are in a write. */
interface OpenRecord extends Meta {
  id: string;
  fields: JsonObject;
}

const AS_IDS = { lookups: 'ids' } as const;

/** Counting a search reads each match, which for a common word in a large collection takes many seconds. */
const MAX_COUNTED_MATCHES = 10_000;

/** These routes bypass `beforeRead` triggers, so that the admin shows what is stored. */
export const recordRoutes = {
  /** The count is a route of its own, so that a page of records never waits for it. */
  'GET /records': route({
    needs: 'editor',
    input: viewSchema.extend({
      order: jsonObject.default({ _id: -1 }),
      ...pagingSchema.shape,
    }),
    async handle({ site, actor, config }, { collection, query, search, order, skip, max }) {
      const hints = { $orderby: order, $skip: skip, $max: max + 1, ...hintsOf(search) };
      const records: StoredRecord[] = [];
      const startedAt = performance.now();
      for await (const batch of site.collections.stream(
        actor,
        collection,
        parseRecordQuery(query, hints, config),
      )) {
        records.push(...batch.map((text) => abridged(JSON.parse(text) as Json) as StoredRecord));
      }
      return {
        records: records.slice(0, max),
        hasMore: records.length > max,
        ms: performance.now() - startedAt,
      };
    },
  }),

  'GET /records/count': route({
    needs: 'editor',
    input: viewSchema.omit({ search: true }),
    handle: ({ site, actor, config }, { collection, query }) =>
      site.collections.count(actor, collection, parseRecordQuery(query, {}, config).filter),
  }),

  /** Returns null if there are too many matches to count. */
  'GET /records/search/count': route({
    needs: 'editor',
    input: viewSchema,
    async handle({ site, actor, config, response }, { collection, query, search }) {
      const parsed = parseRecordQuery(query, { $fields: { _id: 1 }, ...hintsOf(search) }, config);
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

  'DELETE /records': route({
    needs: 'editor',
    input: inCollection.extend({ ids: z.array(z.string()).min(1).max(1000) }),
    handle: async ({ site, actor }, { collection, ids }) =>
      (await site.collections.remove(actor, collection, ids)).length,
  }),

  /** Deletes one batch of the matching records, and returns their number. The admin repeats this until it is 0. */
  'DELETE /records/matching': route({
    needs: 'editor',
    input: viewSchema.extend({ query: jsonObject }),
    async handle({ site, actor, config }, { collection, query, search }) {
      const hints = { $max: 1000, $fields: { _id: 1 }, ...hintsOf(search) };
      const found = await site.collections.find(actor, collection, parseRecordQuery(query, hints, config));
      return (
        await site.collections.remove(
          actor,
          collection,
          found.map(({ _id }) => _id),
        )
      ).length;
    },
  }),

  'GET /record': route({
    needs: 'editor',
    input: byId,
    async handle({ site, actor }, { collection, id }) {
      const [record] = await site.collections.find(
        actor,
        collection,
        { filter: equals('_id', id), max: 1 },
        AS_IDS,
      );
      return record ? opened(record) : null;
    },
  }),

  'POST /record': route({
    needs: 'editor',
    input: inCollection.extend({ fields: jsonObject, parent: byId.extend({ field: z.string() }).optional() }),
    async handle({ site, actor }, { collection, fields, parent }) {
      // A form that was open while its collection was deleted must not bring it back without its definition.
      await site.collections.authorize(actor, collection, 'GET');
      const [record] = await site.collections.create(actor, collection, [fields], { ...AS_IDS, parent });
      return opened(record as StoredRecord);
    },
  }),

  'PATCH /record': route({
    needs: 'editor',
    input: byId.extend({ version: z.int(), changes: jsonObject }),
    handle: ({ site, actor }, { collection, id, version, changes }) =>
      site.collections
        .update(actor, collection, id, changes, { ...AS_IDS, ifVersion: version })
        .then(opened, (error: unknown) => {
          throw error instanceof AppError && [404, 412].includes(error.status)
            ? staleError('The record')
            : error;
        }),
  }),
};

export function hintsOf(search: string): JsonObject {
  return search === '' ? {} : { $filter: search };
}

function opened(record: StoredRecord): OpenRecord {
  const { _id: id, _created, _changed, _createdby, _changedby, _version } = record;
  return { id, fields: ownFields(record), _created, _changed, _createdby, _changedby, _version };
}

/** Truncates a value to what a table cell can show, so that a page of large records is still a small response. */
function abridged(value: Json): Json {
  if (typeof value === 'string') return value.slice(0, 200);
  if (Array.isArray(value)) return value.slice(0, 10).map(abridged);
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, abridged(member)]));
}
