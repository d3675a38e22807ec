import { hash } from 'node:crypto';
import type { Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { ServiceContext } from '../context.ts';
import { WriteConflict } from './retry.ts';

// Deleting a record, and giving it a child or pointing a lookup at it, both write the record's lock. So they cannot
// commit side by side, and the later one finds out about the earlier and is retried. A collection's records share 16
// locks (lock striping).

interface DeleteLock {
  _id: string;
  /** Raised by every holder, since a write that changes nothing would not conflict. */
  version: number;
  /** How many batches have deleted one of this lock's records. */
  deletes: number;
}

/** The writes that a batch needs in order to delete these records. */
export function lockingForDelete(
  context: ServiceContext,
  collection: string,
  ids: readonly string[],
): Write[] {
  return lockIdsOf(collection, ids).map((_id) =>
    locksOf(context).upserting(_id, (lock) => ({
      _id,
      version: (lock?.version ?? 0) + 1,
      deletes: (lock?.deletes ?? 0) + 1,
    })),
  );
}

/** Returns writes that conflict if one of these records may be deleted from now on. Check that they exist afterwards. */
export async function lockAgainstDelete(
  context: ServiceContext,
  collection: string,
  ids: readonly string[],
): Promise<Write[]> {
  const locks = locksOf(context);
  const writes: Write[] = [];
  for (const _id of lockIdsOf(collection, ids)) {
    const deletes = (await locks.get(_id))?.deletes ?? 0;
    writes.push(
      locks.upserting(_id, (lock) => {
        if ((lock?.deletes ?? 0) !== deletes) throw new WriteConflict();
        return { _id, version: (lock?.version ?? 0) + 1, deletes };
      }),
    );
  }
  return writes;
}

function locksOf({ store, siteId }: ServiceContext): Documents<DeleteLock> {
  return documentsOf<DeleteLock>(store, siteTable(siteId, 'parent-locks'));
}

function lockIdsOf(collection: string, ids: readonly string[]): string[] {
  return [...new Set(ids.map((id) => `${collection}/${hash('sha256', id).charAt(0)}`))];
}
