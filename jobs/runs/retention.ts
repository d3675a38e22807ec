import { AppError } from '../../data/errors.ts';
import { allOf, among, equals, where, type Filter } from '../../data/query/tree.ts';
import type { Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { wakingParent } from '../worker/completion-effects.ts';
import { removeUnusedResults } from '../workflows/large-results.ts';
import { hasEnded, isServersJob, noSuchRun, settled, type Run, type WritesFor } from './run-record.ts';

const DAY_MS = 86_400_000;
const BATCH = 200;

/** Removes the runs that ended more than `keepRunsDays` ago, with their data. */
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
    const chosen = test ? runs.filter(test) : runs;
    await stop(context, chosen);
    await remove(context, chosen);
    if (runs.length < BATCH) return;
    after = runs.at(-1)?._id ?? '';
  }
}

/** Removes a run and its descendants, whether or not they have ended, and returns how many runs that was. */
export async function deleteRun(context: JobsContext, id: string, alongside?: WritesFor): Promise<number> {
  const run = await context.tables.runs.get(id);
  if (!run) throw noSuchRun(id);
  if (isServersJob(run) && !hasEnded(run))
    throw new AppError(
      409,
      `The run is the server's own job "${run.name}", and has not ended. Cancel it first.`,
    );
  return removeTrees(context, [run], [...wakingParent(context, run), ...(alongside?.(run) ?? [])]);
}

/** Children go first, so that a delete that was interrupted can be repeated. */
async function removeTrees(context: JobsContext, roots: Run[], alongside: Write[] = []): Promise<number> {
  await stop(context, roots);
  const children = { filter: among('parent', idsOf(roots)), limit: BATCH };
  for (let removed = roots.length; ;) {
    const found = await context.tables.runs.list(children);
    if (found.length === 0) return remove(context, roots, alongside).then(() => removed);
    removed += await removeTrees(context, found);
  }
}

const idsOf = (runs: Run[]): string[] => runs.map(({ _id }) => _id);

/** Takes the runs from their workers, which can then add no step, blob or child that the removal would miss. */
async function stop({ tables: { runs } }: JobsContext, found: Run[]): Promise<void> {
  const ids = idsOf(found.filter((run) => !hasEnded(run)));
  if (ids.length === 0) return;
  const canceled = { status: 'canceled', finishedAt: Date.now() } as const;
  await runs.commit(
    runs.updating({ filter: among('_id', ids) }, (run) => (hasEnded(run) ? run : settled(run, canceled))),
  );
}

async function remove(context: JobsContext, found: Run[], alongside: Write[] = []): Promise<void> {
  const { store, tables } = context;
  const { runs, steps, deliveries, keys, metadata, snippets } = tables;
  const ids = idsOf(found);
  if (ids.length === 0) return;
  const ofRuns = among('run', ids);
  await store.write([
    runs.deleting(among('_id', ids)),
    ...[steps, deliveries, keys, metadata, snippets].map((table) => table.deleting(ofRuns)),
    ...alongside,
  ]);
  await removeUnusedResults(context, ids);
}
