import type { Actor } from '../../../data/collections/actor.ts';
import { without } from '../../../data/collections/record.ts';
import { isSearched } from '../../../data/collections/search/settings.ts';
import type { PreviewUrl } from '../../../data/collections/versions/rest.ts';
import type { Json, JsonObject } from '../../../data/json.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import type { Filter } from '../../../data/query/tree.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { Fields } from '../../protocol/messages.ts';
import type { RecordCalls, RecordSearch } from '../../protocol/host-calls.ts';
import type { Cause, Handlers } from '../../protocol/peer.ts';
import type { Cursors } from '../cursors.ts';
import { fieldKindsOf } from '../field-kinds.ts';
import { withFieldTypes } from '../typed-query.ts';
import { defineCollection } from './define.ts';
import { answerAsRest } from './rest.ts';

export function actorOf({ run, ...cause }: Cause): Actor {
  return { kind: 'hook', cause };
}

/** The actor of a hook's call carries that call's whole `Cause`. */
export function causeOf({ cause = {} }: Actor): Cause {
  return cause;
}

export async function resolveQuery({ collections }: SiteData, search: RecordSearch): Promise<JsonObject> {
  const query = search.query as JsonObject;
  return search.isTyped
    ? withFieldTypes(query, (await collections.catalog.current()).get(search.collection))
    : query;
}

/** A hook's hints that mean nothing are ignored, and so is `$search` for a collection without `search`. */
async function resolveHints({ collections }: SiteData, name: string, hints: JsonObject): Promise<JsonObject> {
  if (hints.$search === undefined) return hints;
  const collection = (await collections.catalog.current()).get(name);
  return collection && isSearched(collection) ? hints : without(hints, ['$search']);
}

export function recordCalls(data: SiteData, cursors: Cursors, previewUrl: PreviewUrl): Handlers<RecordCalls> {
  const { collections } = data;
  const filterOf = async (query: Fields): Promise<Filter> =>
    parseRecordQuery(query as Json, {}, await data.config()).filter;
  const select = async (
    wanted: RecordSearch,
    hints: Fields,
    cause: Cause,
  ): ReturnType<typeof collections.select> =>
    collections.select(actorOf(cause), wanted.collection, {
      query: await resolveQuery(data, wanted),
      hints: (wanted.search === undefined ? hints : { ...hints, $filter: wanted.search }) as Json,
    });

  return {
    async 'records.scan'(wanted, cause) {
      const selected = await select(
        wanted,
        await resolveHints(data, wanted.collection, wanted.hints as JsonObject),
        cause,
      );
      return cursors.open(selected.stream(), `,"kinds":${JSON.stringify(fieldKindsOf(selected.collection))}`);
    },
    'records.count': async (wanted, cause) => (await select(wanted, {}, cause)).count(),
    'records.insert': ({ collection, records }, cause) =>
      collections.create(actorOf(cause), collection, records as Json[]),
    'records.update': async ({ collection, query, update, upsert }, cause) =>
      (await collections.updateFirst(actorOf(cause), collection, await filterOf(query), update as Json, {
        upsert,
      })) ?? null,
    'records.replace': async ({ collection, query, record, upsert }, cause) =>
      (await collections.updateFirst(actorOf(cause), collection, await filterOf(query), record as Json, {
        upsert,
        replace: true,
      })) ?? null,
    async 'records.remove'({ collection, query }, cause) {
      const actor = actorOf(cause);
      const filter = await filterOf(query);
      // Retries if another hook deleted the record first, so that two consumers of a queue never get the same record.
      for (;;) {
        const [record] = await collections.find(actor, collection, { filter, max: 1 });
        if (!record || (await collections.remove(actor, collection, [record._id])).length > 0)
          return record ?? null;
      }
    },
    'records.updateMany': async ({ collection, query, update }, cause) =>
      collections.updateWhere(actorOf(cause), collection, await filterOf(query), update as Json),
    'records.removeMany': async ({ collection, query }, cause) =>
      (await collections.removeWhere(actorOf(cause), collection, await filterOf(query))).length,
    'records.batch': ({ writes }, cause) => collections.batch(actorOf(cause), writes),
    'records.rest': (call, cause) => answerAsRest(data, actorOf(cause), call, previewUrl),
    'collections.define': (change) => defineCollection(collections, change),
    'collections.schema': async ({ collection }) =>
      (await collections.catalog.current()).get(collection)?.jsonSchema ?? null,
  };
}
