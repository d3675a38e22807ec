import { allOf, equals, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';

const DAY_MS = 86_400_000;
const BATCH = 200;

/** Removes the runs that ended more than `keepRunsDays` ago, with their steps, events and keys. */
export async function removeOldRuns({ store, tables, config }: JobsContext): Promise<void> {
  const { runs, steps, deliveries, keys } = tables;
  const before = { op: 'lt', value: Date.now() - (await config()).limits.keepRunsDays * DAY_MS } as const;

  for (;;) {
    const values = (await runs.list({ filter: where('finishedAt', before), limit: BATCH })).map(
      ({ _id }) => _id,
    );
    if (values.length === 0) break;
    const theirs = where('run', { op: 'in', values });
    await store.write([
      runs.deleting(where('_id', { op: 'in', values })),
      ...[steps, deliveries, keys].map((table) => table.deleting(theirs)),
    ]);
  }

  const spent = allOf(equals('run', null), where('createdAt', before));
  if ((await keys.list({ filter: spent, limit: 1 })).length > 0) await keys.deleteInBatches(spent, '_id');
}
