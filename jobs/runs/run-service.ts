import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError } from '../../data/errors.ts';
import { equals } from '../../data/query/tree.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { JobsContext } from '../context.ts';
import { versionFor } from '../workflows/workflows.ts';
import { control, type ControlOptions } from './control.ts';
import { checkDelivery, deliver } from '../events/deliveries.ts';
import { deliversRunEvent } from '../events/run-events.ts';
import { listRuns, parseRunFilter, type RunList } from './listing.ts';
import { deleteRun } from './retention.ts';
import { checkInput, newRun, startRun, type NewRun } from './new-runs.ts';
import { hasEnded, noSuchRun, type Run, type RunKind, type WritesFor } from './run-record.ts';
import { viewOf, type RunSummary, type RunView } from './view.ts';
import { nextChange, watchRuns } from './watch.ts';

/** Starts, reads and controls a site's runs, for HTTP, hooks and the admin alike. */
export interface Runs {
  /** `isLoading`, here and below, tells that the caller is a site's code that is still loading. */
  start(run: NewRun, alongside?: WritesFor, isLoading?: boolean): Promise<RunView>;
  /** Queues a job for each record, given as JSON text, and returns how many it queued. */
  startEach(name: string, records: AsyncIterable<string[]>, depth?: number): Promise<number>;
  get(id: string): Promise<RunView>;
  /** Returns the run once it has ended, or as it is at the timeout. */
  untilEnded(id: string, timeoutMs: number): Promise<RunView>;
  /** Lists runs, the newest first. */
  list(filter: unknown): Promise<RunList>;
  /** Reports each run that changes and then matches the filter. Returns a function that unsubscribes. */
  watch(filter: unknown, listener: (runs: RunSummary[]) => void): () => void;
  control(id: string, action: string, alongside?: WritesFor, options?: ControlOptions): Promise<RunView>;
  sendEvent(id: string, event: unknown, alongside?: WritesFor, isLoading?: boolean): Promise<RunView>;
  /** Removes a run with its data and its descendants, and returns how many runs that was. */
  delete(id: string, alongside?: WritesFor): Promise<number>;
  /** Whether this run is a listener's, for `run.started` or `run.completed`. */
  deliversRunEvent(id: string): Promise<boolean>;
}

const eventSchema = z.object({ type: z.string().min(1).max(200), payload: z.unknown().optional() });

const RUNS_PER_BATCH = 500;

export function createRuns(context: JobsContext): Runs {
  const { store, tables, nextId } = context;

  const view = async (run: Run): Promise<RunView> =>
    viewOf(run, run.hasSteps ? await tables.steps.list({ filter: equals('run', run._id) }) : []);

  async function get(id: string): Promise<RunView> {
    const run = await tables.runs.get(id);
    if (run) return view(run);
    throw noSuchRun(id);
  }

  return {
    get,
    watch: (filter, listener) => watchRuns(context, parseRunFilter(filter), listener),
    control: async (id, action, alongside, options) =>
      view(await control(context, id, action, alongside, options)),
    list: (filter) => listRuns(context, filter),
    delete: (id, alongside) => deleteRun(context, id, alongside),
    deliversRunEvent: async (id) => deliversRunEvent(await tables.runs.get(id)),

    async sendEvent(id, given, alongside, isLoading) {
      const event = checkShape(eventSchema, given);
      await checkDelivery(context, id, event, isLoading);
      return view(await deliver(context, id, event, alongside));
    },

    async start(wanted, alongside, isLoading) {
      await requireHandler(context, wanted.kind, wanted.name);
      const isWorkflow = wanted.kind === 'workflow';
      const run = {
        ...wanted,
        version: isWorkflow ? await versionFor(context, wanted.name, wanted.version) : null,
      };
      if (isWorkflow) await checkInput(context, run, isLoading);
      return view(await startRun(context, run, alongside));
    },

    async startEach(name, records, depth) {
      await requireHandler(context, 'job', name);
      let started = 0;
      for await (const texts of records) {
        for (let from = 0; from < texts.length; from += RUNS_PER_BATCH) {
          const runs = texts
            .slice(from, from + RUNS_PER_BATCH)
            .map((text) => newRun(nextId(), { kind: 'job', name, input: JSON.parse(text), depth }));
          await store.write([tables.runs.inserting(...runs)]);
          started += runs.length;
        }
      }
      return started;
    },

    async untilEnded(id, timeoutMs) {
      const endsAt = Date.now() + timeoutMs;
      for (;;) {
        // Subscribe before reading, so that no change is missed in between.
        const { changed, stop } = nextChange(context, id, endsAt - Date.now());
        try {
          const run = await get(id);
          if (hasEnded(run) || !(Date.now() < endsAt)) return run;
          await changed;
        } finally {
          stop();
        }
      }
    },
  };
}

export async function requireHandler(
  { jobHandlers }: JobsContext,
  kind: RunKind,
  name: string,
): Promise<void> {
  const names = (await jobHandlers())
    .filter((handler) => handler.kind === kind)
    .map((handler) => handler.name);
  if (!names.includes(name))
    throw new AppError(404, `There is no ${kind} named "${name}".${didYouMean(name, names)}`);
}
