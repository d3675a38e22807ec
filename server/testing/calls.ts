import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import { instantOf, millisecondsOf } from '../../hooks/guest/native/duration.ts';
import type { Instrumentation } from '../../hooks/host/instrumentation.ts';
import type { Run, RunSummary } from '../../public/test.d.cts';
import { startTemporarySite } from '../temporary-site.ts';
import { createBackground } from './background.ts';
import type { Clock } from './clock.ts';
import { createRecorder, type Recorded } from './recorder.ts';

/** What a test may ask of its site's process, once the site has started. Inputs and results are JSON. */
export interface Calls {
  address(): { url: string; key: string };
  idle(): Promise<void>;
  now(): number;
  advance(duration: unknown): Promise<void>;
  set(time: unknown): Promise<void>;
  run(kind: 'job' | 'cron' | 'workflow', name: string, input: unknown): Promise<Run>;
  getRun(id: string): Promise<Run>;
  listRuns(filter: object): Promise<RunSummary[]>;
  sendEvent(id: string, event: { type: string; payload: unknown }): Promise<Run>;
  cancel(id: string): Promise<Run>;
  emit(event: { type: string; data: unknown }): Promise<void>;
  list(what: keyof Recorded): Promise<unknown[]>;
  clear(what: keyof Recorded): Promise<void>;
}

const optionsSchema = z.strictObject({
  env: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()]).transform(String)).optional(),
  settings: z.record(z.string(), z.json()).optional(),
  seed: z.boolean().optional(),
  now: z.unknown().optional(),
  idleTimeoutMs: z
    .int()
    .min(1)
    .max(2 ** 31 - 1)
    .default(30_000),
});

const MAX_RUNS = 1000;
/** A record's id begins with the time in seconds, in 32 bits. */
const LATEST = Date.UTC(2100, 0);

function withinRange(time: number): number {
  if (time >= 0 && time <= LATEST) return time;
  throw new RangeError("A site's clock runs from 1970 to 2100.");
}

/** Starts the site in `root`, with its store in `folder`. */
export async function startCalls(root: string, given: unknown, folder: string, clock: Clock): Promise<Calls> {
  const { env, settings, seed, now, idleTimeoutMs } = checkShape(optionsSchema, given);
  if (now !== undefined) clock.shift(withinRange(instantOf(now, 'The option "now"')) - Date.now());

  const hookProcesses = new Set<() => Promise<void>>();
  const instrumentation: Instrumentation = {
    preload: 'test-clock.cjs',
    fd: clock.fd,
    onStart({ ended, untilQuiet }) {
      hookProcesses.add(untilQuiet);
      void ended.then(() => hookProcesses.delete(untilQuiet));
    },
  };
  const { recorded, capture, log } = createRecorder();
  const options = { env, settings, seed, log, capture, instrumentation, parent: folder };
  const { site, server, url, key } = await startTemporarySite(root, options);
  const { runs, events, schedules } = site.jobs;
  const background = createBackground({
    ...{ site, store: server.parts.store, clock, idleTimeoutMs },
    untilHooksAreQuiet: () => Promise.all([...hookProcesses].map((untilQuiet) => untilQuiet())),
  });
  // A schedule counts from when it is stored, which must be before the clock first moves.
  await schedules.tick((await site.hooks.manifest()).schedules);

  const getRun = (id: string): Promise<Run> => background.idle().then(() => runs.get(id));
  /** The log does not wait for the work, since it is how one finds out why that does not end. */
  const catchUp = (what: keyof Recorded): Promise<void> =>
    what === 'log' ? site.siteLog.flush() : background.idle();

  return {
    address: () => ({ url, key }),
    idle: () => background.idle(),
    now: () => Date.now(),
    advance(duration) {
      const ms = millisecondsOf(duration, 'A duration');
      withinRange(Date.now() + ms);
      return background.advance(ms);
    },
    set: (time) => background.jumpTo(withinRange(instantOf(time, 'A time'))),
    run: async (kind, name, input) => getRun((await runs.start({ kind, name, input })).id),
    getRun,
    async listRuns(filter) {
      await background.idle();
      return (await runs.list({ max: MAX_RUNS, ...filter })).data;
    },
    async sendEvent(id, event) {
      await runs.sendEvent(id, event);
      return getRun(id);
    },
    async cancel(id) {
      await runs.control(id, 'cancel');
      return getRun(id);
    },
    async emit(event) {
      await events.emit({ ...event, source: 'test' });
      await background.idle();
    },
    async list(what) {
      await catchUp(what);
      return recorded[what];
    },
    async clear(what) {
      await catchUp(what);
      recorded[what].length = 0;
    },
  };
}
