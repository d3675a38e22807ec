import * as z from 'zod';
import type { RenameScheduler } from '../../data/collections/rename/rename.ts';
import type { RebuildScheduler } from '../../data/collections/search/indexes.ts';
import { VALIDATION_MESSAGE } from '../../data/collections/fields/validate.ts';
import type { Publishing } from '../../data/collections/versions/publishing.ts';
import type { Scheduler } from '../../data/collections/versions/tables.ts';
import { AppError } from '../../data/errors.ts';
import { allOf, among, containing, equals } from '../../data/query/tree.ts';
import type { Store } from '../../data/store/contract.ts';
import { PermanentFailure, type JobHandler } from '../../jobs/context.ts';
import { newRun } from '../../jobs/runs/new-runs.ts';
import { hasEnded, settled, type Run, type RunError } from '../../jobs/runs/run-record.ts';
import { createRunTables } from '../../jobs/tables.ts';
import { RENAME_QUEUE } from './rename-handler.ts';
import { REBUILD_QUEUE } from './search-rebuild.ts';

const QUEUE = { kind: 'job', name: 'pagehook.publish' } as const;
const inputSchema = z.object({ collection: z.string(), id: z.string(), action: z.string() });

/** Makes each schedule, rebuild of a search index and rename a run of the job engine, which commits with it. */
export function createScheduler(
  store: Store,
  siteId: string,
): Scheduler & RebuildScheduler & RenameScheduler {
  const { runs } = createRunTables(store, siteId);
  return {
    starting: ({ run, collection, id, action, at }) =>
      runs.inserting(newRun(run, { ...QUEUE, input: { collection, id, action }, at: Date.parse(at) })),
    startingRebuild: (run, collection) =>
      runs.inserting(newRun(run, { ...REBUILD_QUEUE, input: { collection } })),
    startingRename: (run) => runs.inserting(newRun(run, { ...RENAME_QUEUE, input: null })),
    retargeting: (from, collection) =>
      runs.updating(
        { filter: allOf(equals('name', QUEUE.name), containing('input', `"${from}"`)) },
        (run) => {
          const input = inputSchema.parse(JSON.parse(run.input));
          return input.collection === from
            ? { ...run, input: JSON.stringify({ ...input, collection }) }
            : run;
        },
      ),
    canceling: (ids) =>
      runs.updating({ filter: among('_id', ids) }, (run) =>
        hasEnded(run) ? run : settled(run, { status: 'canceled', finishedAt: Date.now() }),
      ),
    async failuresOf(ids) {
      const failures = new Map(ids.map((id) => [id, 'It failed, and its run is no longer kept.']));
      for (const run of await runs.list({ filter: among('_id', ids) })) {
        const failure = failureOf(run);
        if (failure === undefined) failures.delete(run._id);
        else failures.set(run._id, failure);
      }
      return failures;
    },
  };
}

/** Only the reason, since it is shown beside its record, and also to editors, who know no ids. */
function failureOf({ status, name, input, error }: Run): string | undefined {
  if (status === 'canceled') return 'Its background run was canceled.';
  if (status !== 'failed') return undefined;
  const { message } = JSON.parse(error) as RunError;
  return name === QUEUE.name
    ? message.replace(preambleOf(inputSchema.parse(JSON.parse(input))), '')
    : message;
}

function preambleOf({ collection, id, action }: z.infer<typeof inputSchema>): string {
  return `The record "${id}" of "${collection}" could not be ${action}ed. `;
}

/** The API's validation error names its fields only in its list. An admin user's names them in its message. */
function reasonOf({ message, list }: AppError): string {
  if (!list || message !== VALIDATION_MESSAGE) return message;
  return list.map(({ field, message: [problem] }) => `${field}: ${problem}`).join('; ');
}

/** A failed run is logged, emits `run.failed`, and is mailed to `notifyFailures`, like any other. */
export function publishingHandler(publishing: Publishing): JobHandler {
  return {
    ...QUEUE,
    // One at a time, so that schedules that are overdue happen in their order.
    concurrency: 1,
    retryPolicy: {
      maximumAttempts: 10,
      initialInterval: '1000ms',
      maximumInterval: '60000ms',
      backoffCoefficient: 2,
    },
    async perform(lease) {
      const target = inputSchema.parse(lease.run.input);
      try {
        await publishing.performSchedule(target, lease.run.id);
      } catch (error) {
        if (!(error instanceof AppError) || error.status >= 500) throw error;
        throw new PermanentFailure(preambleOf(target) + reasonOf(error));
      }
      await lease.complete(null);
    },
  };
}
