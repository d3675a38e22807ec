import { allOf, among, equals } from '../../query/tree.ts';
import { documentsOf } from '../../store/documents.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { StoredRecord } from '../record.ts';
import { eventOf, type PendingWrite } from './pending-write.ts';

/** The drafts that delete these records, and then their children and theirs. */
export async function prepareDeletes(
  context: ServiceContext,
  opened: OpenCollection,
  records: readonly StoredRecord[],
  seen = new Set<string>(),
): Promise<PendingWrite[]> {
  let pendingWrites: PendingWrite[] = [];
  for (const previous of records) {
    const mark = `${opened.name}/${previous._id}`;
    if (seen.has(mark)) continue;
    seen.add(mark);
    const pending = { opened, id: previous._id, body: {}, previous, record: undefined };
    if (opened.hasTriggers) await context.triggers().beforeWrite(eventOf(pending));
    pendingWrites.push(pending);
  }

  const ids = pendingWrites.map(({ id }) => id);
  for (const [field, target] of ids.length > 0 ? opened.schema.children : []) {
    // Leave to delete a record is leave to delete all that is part of it.
    const related = await context.openRelated(opened.actor, target, 'DELETE');
    if (!related.exists) continue;
    await context.indexes.ensureOn(target, '_parent_id');
    const filter = allOf(
      among('_parent_id', ids),
      equals('_parent_def', opened.name),
      equals('_parent_field', field),
    );
    const children = await documentsOf<StoredRecord>(context.store, related.table).list({ filter });
    pendingWrites = pendingWrites.concat(await prepareDeletes(context, related, children, seen));
  }
  return pendingWrites;
}
