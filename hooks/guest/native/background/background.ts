import type { Fields } from '../../../protocol/messages.ts';
import { expectOptions, expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import { CloudQuery } from '../data/query.ts';
import { wireQuery } from '../data/wire-query.ts';
import { declareSchema, parsedEvent } from '../schemas.ts';
import { versionOf } from './find-job.ts';
import { createJobs, type JobHandler, type JobOptions, type Jobs } from './jobs.ts';
import { createOpenWorkflowModules, type OpenWorkflowModules } from './openworkflow-module.ts';
import { runOptionsOf, START_OPTIONS, startOf, type StartOptions } from './start-options.ts';
import { cancelRun, createWorkflows, handleOf, type Workflows } from './workflows.ts';

export interface Background {
  /** The part of `Cloud` that is about background work. */
  api: Pagehook.Background;
  jobs: Jobs;
  workflows: Workflows;
  modules: OpenWorkflowModules;
}

interface CronOptions extends JobOptions {
  timezone?: string;
}

interface ScheduleOptions extends StartOptions {
  every?: string;
  timezone?: string;
}

const JOB_ATTEMPTS = 3;
const LISTENER_ATTEMPTS = 5;

export function createBackground(runtime: Runtime): Background {
  const { registry, ask } = runtime;
  const jobs = createJobs(runtime);
  const workflows = createWorkflows(runtime, jobs);

  function job(name: string, second: JobHandler | JobOptions, third?: JobHandler | JobOptions): void {
    const [handler, options] = typeof second === 'function' ? [second, third] : [third, second];
    jobs.add({ kind: 'job', name, ...callersPlace() }, handler as JobHandler, {
      ...(options as JobOptions),
      attempts: JOB_ATTEMPTS,
    });
  }

  function cron(name: string, expression: string, handler: JobHandler, options: CronOptions = {}): void {
    const entry = { kind: 'cron' as const, name, ...callersPlace() };
    expectType(expression, 'string', `The schedule of "${name}"`);
    jobs.add(entry, handler, { ...options, attempts: 1, concurrency: 1 });
    registry.schedules.push({ ...entry, expression, timezone: options.timezone });
  }

  function schedule(
    name: string,
    input: unknown = {},
    when?: ScheduleOptions | null,
  ): Promise<Pagehook.Started> {
    const options = when ?? {};
    expectType(name, 'string', 'The name of a job');
    expectOptions(options, [...START_OPTIONS, 'every', 'timezone'], `The schedule of "${name}"`);
    if (options.every !== undefined) expectType(options.every, 'string', `The schedule of "${name}"`);
    if ((registry.isLoading || options.every !== undefined) && (options.id ?? options.metadata) !== undefined)
      throw new TypeError(
        `The schedule of "${name}" repeats or is made as the code loads, so it can have no id or metadata.`,
      );
    if (!registry.isLoading) return scheduleNow(name, input, options);

    // A schedule made while the code loads belongs to the code: it is checked on save, and is not queued again by each
    // process that starts.
    const { every, timezone } = options;
    const timing =
      every === undefined ? { expression: 'once', once: startOf(options) } : { expression: every };
    registry.schedules.push({ kind: 'job', name, timezone, input, ...timing, ...callersPlace() });
    return Promise.resolve(withoutRun(name));
  }

  async function scheduleNow(
    name: string,
    input: unknown,
    options: ScheduleOptions,
  ): Promise<Pagehook.Started> {
    const { every: expression, timezone } = options;
    if (expression === undefined)
      return handleOf(
        runtime,
        await ask('runs.start', { kind: 'job', name, input, ...runOptionsOf(options) }),
      );
    await ask('schedules.add', { name, expression, timezone, input });
    return withoutRun(name);
  }

  async function unschedule(name: string): Promise<number> {
    if (!registry.isLoading) return ask('schedules.remove', { name });
    const before = registry.schedules.length;
    registry.schedules = registry.schedules.filter((entry) => entry.name !== name);
    return before - registry.schedules.length;
  }

  function on(
    type: string,
    listener: (event: Fields) => unknown,
    options: JobOptions & { name?: string } = {},
  ): void {
    expectType(type, 'string', "An event's type");
    expectType(listener, 'function', `The listener of "${type}"`);
    const earlier = [...registry.jobs.values()].filter(({ entry }) => entry.listensTo === type).length;
    const { name = earlier === 0 ? type : `${type} #${earlier + 1}` } = options;
    jobs.add(
      { kind: 'listener', name, listensTo: type, ...callersPlace() },
      async ({ params }) => listener(await parsedEvent(registry, params as Fields)),
      { ...options, attempts: LISTENER_ATTEMPTS },
    );
  }

  async function scheduleEach(
    name: string,
    source: string | Pagehook.Query,
    query?: unknown,
  ): Promise<{ count: number }> {
    expectType(name, 'string', 'The name of a job');
    const records =
      source instanceof CloudQuery
        ? { collection: source.className, query: source.toQuery(), isTyped: true }
        : { collection: source as string, query: wireQuery(query) };
    return { count: await ask('runs.startEach', { name, ...records }) };
  }

  const control = (action: string) => async (id: string) => ask('runs.control', { id, action });
  const runs: Pagehook.Runs = {
    cancel: (id, options) => cancelRun(runtime, id, options),
    pause: control('pause'),
    resume: control('resume'),
    retry: control('retry'),
    restart: control('restart'),
    async start(name: string, input?: unknown, options: StartOptions & { version?: unknown } = {}) {
      expectType(name, 'string', 'The name of a workflow');
      expectOptions(options, [...START_OPTIONS, 'version'], `A run of "${name}"`);
      const version = options.version === undefined ? undefined : versionOf({ name, ...options });
      return handleOf(
        runtime,
        await ask('runs.start', { kind: 'workflow', name, version, input, ...runOptionsOf(options) }),
      );
    },
    get: async (id: string) => ask('runs.get', { id }),
    async delete(id: string) {
      expectType(id, 'string', "A run's id");
      return { id, deleted: await ask('runs.delete', { id }) };
    },
    async list(filter: Fields = {}) {
      // JSON would drop such a key, and the list would then hold every customer's runs.
      const [key] =
        Object.entries((filter as Fields | null)?.metadata ?? {}).find(([, value]) => value === undefined) ??
        [];
      if (key !== undefined) throw new TypeError(`The filter metadata.${key} has no value.`);
      return ask('runs.list', filter);
    },
    sendEvent: async (id: string, event: string | { type: string; payload?: unknown }, payload?: unknown) =>
      ask('runs.sendEvent', { id, payload, ...(typeof event === 'string' ? { type: event } : event) }),
  };

  return {
    jobs,
    workflows,
    api: {
      job,
      cron,
      workflow: workflows.define,
      on,
      runs,
      schedule,
      scheduleEach,
      unschedule,
      defineEvent(type: string, options: { schema: object }) {
        expectType(type, 'string', "An event's type");
        expectOptions(options, ['schema'], `The event "${type}"`);
        if (type.includes('*')) throw new TypeError(`The event "${type}" must be named without a wildcard.`);
        declareSchema(registry, { event: type }, options.schema);
      },
      emit: async (type: string, data?: unknown, { id }: { id?: string } = {}) =>
        ask('events.emit', { type, data, id }),
    },
    modules: createOpenWorkflowModules(runtime, workflows),
  };
}

/** The result of a `Cloud.schedule` that starts no run yet. The declared type, that of a started run, is released. */
function withoutRun(name: string): Pagehook.Started {
  return { name } as unknown as Pagehook.Started;
}
