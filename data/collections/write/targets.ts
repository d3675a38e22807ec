import type { Filter } from '../../query/tree.ts';
import { ownerFieldOf, requirePermission } from '../access.ts';
import type { Actor, Verb } from '../actor.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import { bypassesAccessRules } from '../permissions.ts';
import { resolveFilter } from '../read/match.ts';
import { present } from '../read/present.ts';
import { collect, scanRecords } from '../read/scan.ts';
import { assemble, type StoredRecord } from '../record.ts';
import type { WriteOptions } from './pending-write.ts';

export function openToWrite(
  context: ServiceContext,
  actor: Actor,
  name: string,
  verb: Verb,
  options: WriteOptions,
): Promise<OpenCollection> {
  if (options.validate === false) requirePermission(actor, 'skipValidation', 'Skipping validation');
  return context.open(actor, name, verb);
}

/** Streams the stored records that a write targets. It is a read, with a deadline, so it blocks no other writer. */
export async function* scanTargets(
  context: ServiceContext,
  opened: OpenCollection,
  filter: Filter,
  { parent, limit }: WriteOptions & { limit?: number },
): AsyncIterable<StoredRecord[]> {
  const reading = { context, opened, view: { parent } };
  yield* scanRecords(reading, await resolveFilter(reading, filter), { limit });
}

export async function firstTarget(
  context: ServiceContext,
  opened: OpenCollection,
  filter: Filter,
  { parent }: WriteOptions,
): Promise<StoredRecord | undefined> {
  return (await collect(scanTargets(context, opened, filter, { parent, limit: 1 })))[0];
}

export async function idsOfTargets(
  context: ServiceContext,
  opened: OpenCollection,
  filter: Filter,
): Promise<string[]> {
  const ids: string[] = [];
  for await (const batch of scanTargets(context, opened, filter, {}))
    for (const { _id } of batch) ids.push(_id);
  return ids;
}

/** Returns written records as the actor that wrote them may see them. */
export async function presentWritten(
  context: ServiceContext,
  opened: OpenCollection,
  records: StoredRecord[],
  { lookups }: WriteOptions,
): Promise<StoredRecord[]> {
  const { actor, name, schema, unreadable, verb } = opened;
  let readable = records;
  if (verb !== 'POST' && !bypassesAccessRules(actor, 'GET', name)) {
    // Permission to change a record is not permission to read it.
    const { accessScope } = await context.openRelated(actor, name);
    const mayRead = (record: StoredRecord): boolean =>
      accessScope === 'all' || (accessScope === 'own' && record[ownerFieldOf(opened)] === actor.member?._id);
    readable = records.map((record) => (mayRead(record) ? record : assemble(record._id, {}, record)));
  }
  if (unreadable.length === 0 && schema.allLookups.length === 0) return readable;
  return present({ context, opened, view: { lookups } }, readable);
}
