import type { OpenCollection } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import type { WriteContext } from './participants/contract.ts';
import type { PendingWrite } from './pending-write.ts';
import { runBeforeWrite } from './prepare.ts';

/** Whether the write may run a trigger: its own, or that of a record which a delete or a shared field leads to. */
export function mayRunTriggers({ hasTriggers, schema, deleteRules }: OpenCollection): boolean {
  return hasTriggers || schema.children.size > 0 || deleteRules.length > 0 || schema.shared.length > 0;
}

/** The pending writes that delete these records, followed by those that the delete cascades to. */
export async function prepareDeletes(
  context: WriteContext,
  opened: OpenCollection,
  records: readonly StoredRecord[],
  seen = new Set<string>(),
): Promise<PendingWrite[]> {
  let pendingWrites: PendingWrite[] = [];
  for (const previous of records) {
    const key = `${opened.name}/${previous._id}`;
    if (seen.has(key)) continue;
    seen.add(key);
    const pending = { opened, id: previous._id, body: {}, previous, record: undefined };
    await runBeforeWrite(context, opened, { body: pending.body, propose: () => pending }, {});
    pendingWrites.push(pending);
  }

  const ids = pendingWrites.map(({ id }) => id);
  if (ids.length === 0) return [];
  for (const participant of context.participants) {
    if (!participant.cascade || !participant.appliesTo(opened, {})) continue;
    for (const dependents of await participant.cascade(context, opened, ids)) {
      const cascaded = await prepareDeletes(context, dependents.opened, dependents.records, seen);
      pendingWrites = pendingWrites.concat(cascaded);
    }
  }
  return pendingWrites;
}
