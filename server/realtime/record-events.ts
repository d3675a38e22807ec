import { hasFullAccess, ownerFieldOf, accessScopeOf } from '../../data/collections/access.ts';
import { rolesOf, type Actor } from '../../data/collections/actor.ts';
import { isLookup } from '../../data/collections/fields/registry.ts';
import { declaredFields } from '../../data/collections/fields/walk.ts';
import type { StoredRecord } from '../../data/collections/record.ts';
import { AppError } from '../../data/errors.ts';
import { allOf, among } from '../../data/query/tree.ts';
import type { Site } from '../sites/site.ts';
import type { RecordChange } from './backlog.ts';
import { frameOf } from './event-stream.ts';
import { subscribesTo, type Listener } from './listener.ts';

const EVENTS = { insert: 'post', update: 'put', delete: 'delete' };

/** Sends each listener the changed records that it could read over REST, as it would read them. */
export async function sendRecordEvents(
  site: Site,
  change: RecordChange,
  listeners: Iterable<Listener>,
): Promise<void> {
  const { kind, collection: name, ids } = change;
  const collection = (await site.collections.catalog.current()).get(name);
  if (!collection || ids.length === 0) return;
  const hasTriggers = (await site.hooks.triggers.triggeredVerbs(name)).includes('GET');
  const hasLookups = declaredFields(collection.fields).some(({ field }) => isLookup(field));

  // Listeners who must be shown the same share one read and one buffer.
  const audiences = new Map<string, { actor: Actor; seesAll: boolean; recipients: Listener[] }>();
  let owners: Set<unknown> | undefined;
  for (const listener of listeners) {
    const { actor } = listener;
    const accessScope = subscribesTo(listener, name) ? accessScopeOf(actor, collection, 'GET') : 'none';
    // An owner learns of a delete from a broadcast, since the change feed does not say who owned the record.
    if (accessScope === 'none' || (accessScope === 'own' && kind === 'delete')) continue;
    if (accessScope === 'own' && !(owners ??= await ownersOf(site, change)).has(actor.member?._id)) continue;
    const isPersonal = accessScope === 'own' || hasLookups || hasTriggers;
    const key = JSON.stringify([
      hasFullAccess(actor),
      isPersonal && [actor.key?.id, actor.member?._id, rolesOf(actor.member)],
    ]);
    const audience = audiences.get(key) ?? {
      actor,
      seesAll: accessScope === 'all' && !hasTriggers,
      recipients: [],
    };
    audiences.set(key, audience);
    audience.recipients.push(listener);
  }

  const frame = (data: unknown): string =>
    frameOf(EVENTS[kind], { event: EVENTS[kind], collection: name, data });
  for (const { actor, seesAll, recipients } of audiences.values()) {
    const send = (frames: string[]): void => {
      const bytes = Buffer.from(frames.join(''));
      if (bytes.length > 0) for (const { stream } of recipients) stream.send(bytes);
    };
    if (kind === 'delete') send([frame(ids)]);
    else if (kind === 'update' && seesAll) send(ids.map(frame));
    else {
      for await (const [some, records] of readInParts(site, actor, change)) {
        // A record that has been deleted since still gets its insert event.
        const shown = some.flatMap(
          (_id): { _id: string } | [] => records.get(_id) ?? (seesAll ? { _id } : []),
        );
        send(shown.map((record) => frame(kind === 'insert' ? record : record._id)));
      }
    }
  }
}

/** Records that together exceed the limit `answerBytes` are read in halves, so that no event is lost. */
async function* readInParts(
  site: Site,
  actor: Actor,
  change: RecordChange,
): AsyncGenerator<[ids: string[], records: Map<string, StoredRecord>]> {
  const { ids } = change;
  try {
    yield [ids, await readAs(site, actor, change)];
  } catch (error) {
    if (!(error instanceof AppError) || error.status >= 500) throw error;
    if (error.name === 'LimitError' && ids.length > 1) {
      yield* readInParts(site, actor, { ...change, ids: ids.slice(0, ids.length >> 1) });
      yield* readInParts(site, actor, { ...change, ids: ids.slice(ids.length >> 1) });
    }
    // A trigger that refuses the read refuses the event.
    else yield [ids, new Map()];
  }
}

async function readAs(
  site: Site,
  actor: Actor,
  { collection, ids }: RecordChange,
): Promise<Map<string, StoredRecord>> {
  // A trigger may narrow the query, or put another in its place.
  const { query } = await site.collections.select(actor, collection, {});
  const filter = allOf(among('_id', ids), query.filter);
  const records = await site.collections.find(actor, collection, { filter, fields: query.fields });
  return new Map(records.map((record) => [record._id, record]));
}

async function ownersOf(site: Site, { collection, ids }: RecordChange): Promise<Set<unknown>> {
  const ownerField = ownerFieldOf({ name: collection });
  const records = await site.collections.find(
    { kind: 'key' },
    collection,
    { filter: among('_id', ids), fields: { mode: 'only', paths: [[ownerField]] } },
    { lookups: 'ids' },
  );
  return new Set(records.map((record) => record[ownerField]));
}
