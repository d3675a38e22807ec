import { limitError, type Limits } from '../../limits.ts';
import { sizeOf } from '../../query/size.ts';
import type { ServiceContext } from '../context.ts';
import { tooSlow } from '../read/bounds.ts';
import { asLimitError } from '../read/scan.ts';
import type { StoredRecord } from '../record.ts';
import { idsAt, scanReferrers, type IncomingLookup } from '../referrers.ts';
import type { PendingWrite } from './pending-write.ts';

/** The records as a batch that is not yet committed would leave them. It bounds what `onDelete` reads and adds. */
export interface BatchView {
  readonly added: PendingWrite[];
  /** `collection/id` for each deleted record, as `prepareDeletes` takes them. */
  readonly deleted: Set<string>;
  add(pendingWrites: readonly PendingWrite[]): void;
  /** The records whose lookup holds one of `ids`: all of them, or at least `enough`. */
  findReferrers(lookup: IncomingLookup, ids: readonly string[], enough?: number): Promise<StoredRecord[]>;
}

export function createBatchView(
  context: ServiceContext,
  limits: Limits,
  given: readonly PendingWrite[],
): BatchView {
  const added: PendingWrite[] = [];
  const deleted = new Set<string>();
  const written = new Map<string, Map<string, StoredRecord>>();
  let remainingMs = limits.queryMs;
  let bytes = 0;

  function apply({ opened: { name }, id, record }: PendingWrite): void {
    const records = written.get(name) ?? new Map<string, StoredRecord>();
    written.set(name, records);
    if (record) {
      records.set(id, record);
      deleted.delete(`${name}/${id}`);
    } else {
      records.delete(id);
      deleted.add(`${name}/${id}`);
    }
  }
  given.forEach(apply);

  function checkSize(count: number, collection: string): void {
    const subject = `What this delete would change in "${collection}"`;
    if (count > limits.cascadeRecords) throw limitError(422, subject, 'cascadeRecords', limits);
    if (bytes > limits.answerBytes) throw limitError(422, subject, 'answerBytes', limits);
  }

  return {
    added,
    deleted,
    add(pendingWrites) {
      for (const pending of pendingWrites) {
        apply(pending);
        checkSize(added.push(pending), pending.opened.name);
      }
    },
    async findReferrers(lookup, ids, enough = Infinity) {
      const { collection, declared } = lookup;
      const wanted = new Set(ids);
      const own = written.get(collection);
      const found = [...(own?.values() ?? [])].filter((record) =>
        idsAt(declared, record).some((id) => wanted.has(id)),
      );
      if (remainingMs <= 0) throw tooSlow(limits);
      const startedAt = performance.now();
      try {
        for await (const records of scanReferrers(context, lookup, ids, {
          timeoutMs: Math.ceil(remainingMs),
        })) {
          const untouched = records.filter(
            ({ _id }) => !own?.has(_id) && !deleted.has(`${collection}/${_id}`),
          );
          if (found.push(...untouched) >= enough) break;
          bytes += sizeOf(untouched);
          checkSize(found.length, collection);
        }
      } catch (error) {
        throw asLimitError(error, limits);
      }
      remainingMs -= performance.now() - startedAt;
      return found;
    },
  };
}
