import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError } from '../../data/errors.ts';
import { allOf, equals, orderBy, type Filter } from '../../data/query/tree.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { JobsContext } from '../context.ts';
import { control } from './control.ts';
import { deliver } from '../events/deliveries.ts';
import { newRun, startRun, type NewRun } from './new-runs.ts';
import {
  hasEnded,
  noSuchRun,
  RUN_KINDS,
  RUN_STATUSES,
  type Run,
  type RunKind,
  type WritesFor,
} from './run-record.ts';
import { summaryOf, viewOf, type RunSummary, type RunView } from './view.ts';
import { nextChange, watchRuns } from './watch.ts';

export interface RunList {
  data: RunSummary[];
  totals: { total: number; count: number; skip: number; max: number };
}

/** Starts, reads and controls a site's runs, for HTTP, hooks and the admin alike. */
export interface Runs {
  start(run: NewRun, alongside?: WritesFor): Promise<RunView>;
  /** Queues a job for each record, given as JSON text, and returns how many it queued. */
  startEach(name: string, records: AsyncIterable<string[]>): Promise<number>;
  get(id: string): Promise<RunView>;
  /** Returns the run once it has ended, or as it is at the timeout. */
  untilEnded(id: string, timeoutMs: number): Promise<RunView>;
  /** Lists runs, the newest first. */
  list(filter: unknown): Promise<RunList>;
  /** Reports each run that changes and then matches the filter. Returns a function that unsubscribes. */
  watch(filter: unknown, listener: (runs: RunSummary[]) => void): () => void;
  control(id: string, action: string, alongside?: WritesFor): Promise<RunView>;
  sendEvent(id: string, event: unknown, alongside?: WritesFor): Promise<RunView>;
}

const count = z.coerce.number().int().min(0);

const filterSchema = z.strictObject({
  status: z.enum(RUN_STATUSES).optional(),
  kind: z.enum(RUN_KINDS).optional(),
  name: z.string().optional(),
  skip: count.optional(),
  offset: count.optional(),
  max: count.max(1000).optional(),
  limit: count.max(1000).optional(),
});

const eventSchema = z.object({ type: z.string().min(1).max(200), payload: z.unknown().optional() });

const RUNS_PER_BATCH = 500;

function selectionOf(given: unknown): { filter: Filter; skip: number; max: number } {
  const { offset = 0, limit = 50, skip = offset, max = limit, ...fields } = checkShape(filterSchema, given);
  return {
    filter: allOf(...Object.entries(fields).map(([field, value]) => equals(field, value))),
    skip,
    max,
  };
}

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
    watch: (filter, listener) => watchRuns(context, selectionOf(filter).filter, listener),
    control: async (id, action, alongside) => view(await control(context, id, action, alongside)),
    sendEvent: async (id, event, alongside) =>
      view(await deliver(context, id, checkShape(eventSchema, event), alongside)),

    async start(run, alongside) {
      await requireHandler(context, run.kind, run.name);
      return view(await startRun(context, run, alongside));
    },

    async startEach(name, records) {
      await requireHandler(context, 'job', name);
      let started = 0;
      for await (const texts of records) {
        for (let from = 0; from < texts.length; from += RUNS_PER_BATCH) {
          const runs = texts
            .slice(from, from + RUNS_PER_BATCH)
            .map((text) => newRun(nextId(), { kind: 'job', name, input: JSON.parse(text) }));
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

    async list(given) {
      const { filter, skip, max } = selectionOf(given);
      const runs =
        max === 0 ? [] : await tables.runs.list({ filter, sort: [orderBy('_id', -1)], skip, limit: max });
      const total = await store.count(tables.runs.table, filter);
      return { data: runs.map(summaryOf), totals: { total, count: runs.length, skip, max } };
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
