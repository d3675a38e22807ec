import { withAuditGroup } from '../../audit/records.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { allOf, among, conjuncts, equals, type Filter } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf } from '../../store/documents.ts';
import { requirePermission } from '../access.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { needsRecords, type WriteContext } from './participants/contract.ts';
import { withCostlyChecks } from '../fields/costly-checks.ts';
import { withTypedDates } from '../dates/writes.ts';
import { resolveFilter } from '../read/match.ts';
import { collect } from '../read/scan.ts';
import { noSuchRecord, without, type StoredRecord } from '../record.ts';
import { acceptBody } from './admit.ts';
import { commit } from './commit.ts';
import { prepareInsert } from './prepare-insert.ts';
import { changeOf, prepareUpdate, readUpdate, type ChangeOptions } from './prepare-update.ts';
import type { PendingWrite } from './pending-write.ts';
import { conflictIfAny, lockingCollection, type Retry } from './retry.ts';
import { presentWritten, firstTarget, idsOfTargets, openToWrite, scanTargets } from './targets.ts';
import { applyUpdate, parseUpdate, touchedBy } from './update-operators.ts';

interface UpdateOptions extends ChangeOptions {
  /** The two methods do the same, but access rules grant them separately. */
  verb?: 'PUT' | 'PATCH' | undefined;
}

/** A body holds fields to merge, update operators, or both. Each change to a record is atomic. */
export interface CollectionUpdates {
  /** Both of these fail with 404 if there is no such record. */
  update(actor: Actor, name: string, id: string, body: Json, options?: UpdateOptions): Promise<StoredRecord>;
  replace(actor: Actor, name: string, id: string, body: Json, options?: UpdateOptions): Promise<StoredRecord>;
  /** With `upsert` and no match, it inserts a record made of the filter's equalities and the body. */
  updateFirst(
    actor: Actor,
    name: string,
    filter: Filter,
    body: Json,
    options?: UpdateOptions & { upsert?: boolean | undefined },
  ): Promise<StoredRecord | undefined>;
  /** Returns the number of records changed. They are committed `CHUNK` at a time. */
  updateWhere(
    actor: Actor,
    name: string,
    filter: Filter,
    body: Json,
    options?: UpdateOptions,
  ): Promise<number>;
}

export const CHUNK = 1000;

export function createUpdates(context: WriteContext, retry: Retry): CollectionUpdates {
  const open = (actor: Actor, name: string, options: UpdateOptions): Promise<OpenCollection> =>
    openToWrite(context, actor, name, options.verb ?? (options.replace ? 'PUT' : 'PATCH'), options);

  /** Updates records that were read, on condition that they have not changed since. */
  async function updateRecords(
    opened: OpenCollection,
    targets: StoredRecord[],
    body: JsonObject,
    options: UpdateOptions,
  ): Promise<StoredRecord[]> {
    const pendingWrites: PendingWrite[] = [];
    for (const previous of targets)
      pendingWrites.push(await prepareUpdate(context, opened, { previous, body }, options));
    await commit(context, pendingWrites, options);
    return pendingWrites.map(({ record }) => record as StoredRecord);
  }

  /**
   * `filter` names its records by id. The fast path updates them in one atomic statement, without reading them first.
   */
  async function change(
    opened: OpenCollection,
    filter: Filter,
    body: JsonObject,
    options: UpdateOptions,
  ): Promise<StoredRecord[]> {
    const { hasTriggers, table } = opened;
    const update = readUpdate(opened, body);
    const match = await resolveFilter({ context, opened, view: options }, filter);
    if (match.postFilter || needsRecords(context, opened, options, touchedBy(update))) {
      return retry(hasTriggers, async () =>
        updateRecords(opened, await collect(scanTargets(context, opened, filter, options)), body, options),
      );
    }
    const records = documentsOf<StoredRecord>(context.store, table);
    return withCostlyChecks(context, opened, async (checked) => {
      const write = records.updating(
        { filter: match.filter },
        await changeOf(context, checked, update, options),
      );
      return (await records.commit(write)).documents;
    });
  }

  async function insertUnmatched(
    opened: OpenCollection,
    filter: Filter,
    body: JsonObject,
    options: UpdateOptions,
  ): Promise<StoredRecord[]> {
    const pending = await prepareInsert(context, opened, bodyOfUpsert(opened, filter, body), options);
    const match = await resolveFilter({ context, opened, view: {} }, filter);
    // If a matching record appears meanwhile, the write is retried as an update.
    const alongside = (): Write[] =>
      match.postFilter ? [] : [lockingCollection(context, opened), conflictIfAny(opened.table, match.filter)];
    await commit(context, [pending], { ...options, alongside });
    return [pending.record as StoredRecord];
  }

  const update: CollectionUpdates['update'] = async (actor, name, id, body, options = {}) => {
    const opened = await open(actor, name, options);
    const changed = await change(opened, equals('_id', id), acceptBody(opened, body, options), options);
    const [record] = await presentWritten(context, opened, changed, options);
    if (record) return record;
    throw noSuchRecord(name, id);
  };

  return {
    update,
    replace: (actor, name, id, body, options) => update(actor, name, id, body, { ...options, replace: true }),
    async updateFirst(actor, name, filter, sent, options = {}) {
      requirePermission(actor, 'writeInBulk', 'Updating by a query');
      const creating = options.upsert ? await context.open(actor, name, 'POST') : undefined;
      const opened = await open(actor, name, options);
      const body = acceptBody(opened, sent, options);
      const changed = await retry(opened.hasTriggers || creating?.hasTriggers === true, async () => {
        const previous = await firstTarget(context, opened, filter, options);
        if (previous) return updateRecords(opened, [previous], without(body, ['$setOnInsert']), options);
        return creating ? insertUnmatched(creating, filter, body, options) : [];
      });
      return (await presentWritten(context, opened, changed, options))[0];
    },
    async updateWhere(actor, name, filter, sent, options = {}) {
      requirePermission(actor, 'writeInBulk', 'Updating by a query');
      const opened = await open(actor, name, options);
      const body = acceptBody(opened, sent, options);
      const ids = await idsOfTargets(context, opened, filter);
      const grouped = ids.length > CHUNK ? { ...opened, actor: withAuditGroup(actor) } : opened;
      let count = 0;
      for (let start = 0; start < ids.length; start += CHUNK) {
        const chunk = allOf(among('_id', ids.slice(start, start + CHUNK)), filter);
        count += (await change(grouped, chunk, body, options)).length;
      }
      return count;
    },
  };
}

function bodyOfUpsert(
  opened: OpenCollection,
  filter: Filter,
  { $setOnInsert, ...body }: JsonObject,
): JsonObject {
  const equalities = Object.fromEntries(
    conjuncts(filter).flatMap((part) =>
      part.kind === 'field' && part.condition.op === 'eq'
        ? [[part.path.join('.'), part.condition.value]]
        : [],
    ),
  );
  const $set = { ...equalities, ...(isJsonObject($setOnInsert) ? $setOnInsert : {}) };
  const updates = [{ $set }, body].map((part) => parseUpdate(withTypedDates(opened, part), opened.timezone));
  const fields = updates.reduce<JsonObject>((soFar, update) => applyUpdate(soFar, update), {});
  return { ...fields, _id: equalities._id ?? body._id ?? null };
}
