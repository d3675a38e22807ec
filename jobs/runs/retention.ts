import { allOf, among, equals, where, type Filter } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import type { Run } from './run-record.ts';

const DAY_MS = 86_400_000;
const BATCH = 200;

/** Removes the runs that ended more than `keepRunsDays` ago, with their steps, events and keys. */
export async function removeOldRuns(context: JobsContext): Promise<void> {
  const { tables, config } = context;
  const { keys } = tables;
  const before = { op: 'lt', value: Date.now() - (await config()).limits.keepRunsDays * DAY_MS } as const;

  for (;;) {
    const runs = await tables.runs.list({ filter: where('finishedAt', before), limit: BATCH });
    if (runs.length === 0) break;
    await remove(context, runs);
  }

  const spent = allOf(equals('run', null), where('createdAt', before));
  if ((await keys.list({ filter: spent, limit: 1 })).length > 0) await keys.deleteInBatches(spent, '_id');
}

/** Removes the runs that match `filter` and pass `test`, whether or not they have ended. */
export async function eraseRuns(
  context: JobsContext,
  filter: Filter,
  test?: (run: Run) => boolean,
): Promise<void> {
  for (let after = ''; ;) {
    const rest = allOf(where('_id', { op: 'gt', value: after }), filter);
    const runs = await context.tables.runs.list({ filter: rest, limit: BATCH });
    await remove(context, test ? runs.filter(test) : runs);
    if (runs.length < BATCH) return;
    after = runs.at(-1)?._id ?? '';
  }
}

async function remove(
  { store, tables: { runs, steps, deliveries, keys } }: JobsContext,
  found: Run[],
): Promise<void> {
  const ids = found.map(({ _id }) => _id);
  if (ids.length === 0) return;
  await store.write([
    runs.deleting(among('_id', ids)),
    ...[steps, deliveries, keys].map((table) => table.deleting(among('run', ids))),
  ]);
}
