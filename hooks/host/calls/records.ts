import type { Actor } from '../../../data/collections/actor.ts';
import type { Json } from '../../../data/json.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import type { Filter } from '../../../data/query/tree.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { Fields } from '../../protocol/messages.ts';
import type { RecordCalls } from '../../protocol/host-calls.ts';
import type { Cause, Handlers } from '../../protocol/peer.ts';
import type { Cursors } from '../cursors.ts';
import { fieldKindsOf } from '../field-kinds.ts';
import { defineCollection } from './define.ts';
import { answerAsRest } from './rest.ts';

export function actorOf({ run, ...cause }: Cause): Actor {
  return { kind: 'hook', cause };
}

/** The actor of a hook's call carries that call's whole `Cause`. */
export function causeOf({ cause = {} }: Actor): Cause {
  return cause;
}

export function recordCalls(data: SiteData, cursors: Cursors): Handlers<RecordCalls> {
  const { collections } = data;
  const filterOf = async (query: Fields): Promise<Filter> =>
    parseRecordQuery(query as Json, {}, await data.config()).filter;
  const queryInputOf = (
    query: Fields,
    hints: Fields,
    search: string | undefined,
  ): { query: Json; hints: Json } => ({
    query: query as Json,
    hints: (search === undefined ? hints : { ...hints, $filter: search }) as Json,
  });

  return {
    async 'records.scan'({ collection, query, hints, search }, cause) {
      const selected = await collections.select(
        actorOf(cause),
        collection,
        queryInputOf(query, hints, search),
      );
      return cursors.open(selected.stream(), `,"kinds":${JSON.stringify(fieldKindsOf(selected.collection))}`);
    },
    'records.count': async ({ collection, query, search }, cause) =>
      (await collections.select(actorOf(cause), collection, queryInputOf(query, {}, search))).count(),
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
    'records.rest': (call, cause) => answerAsRest(data, actorOf(cause), call),
    'collections.define': (change) => defineCollection(collections, change),
    'collections.schema': async ({ collection }) =>
      (await collections.catalog.current()).get(collection)?.jsonSchema ?? null,
  };
}
