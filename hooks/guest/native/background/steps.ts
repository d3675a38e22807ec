import type { Fields } from '../../../protocol/messages.ts';
import { schemaKeyOf, type Schema, type SchemaTarget } from '../../../protocol/payloads.ts';
import { expectOptions, expectType, toWireError } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { instantOf, millisecondsOf, type Duration } from '../duration.ts';
import { compileSchema, jsonSchemaOf, parsed } from '../schemas.ts';
import { findJob, savedVersionOf } from './find-job.ts';
import type { Replay, StepPlan } from './openworkflow/replay.ts';
import { retryPolicyOf, type RetryOptions } from './retry.ts';

type Work = () => unknown;

interface WaitOptions {
  type?: string;
  timeout?: Duration | Date;
  schema?: unknown;
}

export interface Compensation {
  name: string;
  planFor: (reason: unknown) => StepPlan;
}

/** A function, and how it is tried. */
export interface Attempts extends RetryOptions, Omit<StepPlan, 'retryPolicy'> {
  timeout?: Duration | undefined;
}

/** How a completed step is undone. `attempt` is the one that completed, and `reason` is why the run is ending. */
type Undo = (step: { result: unknown; attempt: number; reason: unknown }) => Attempts;

/** What the steps of every dialect are made of. */
export interface StepBasics {
  run: (name: string, attempts: Attempts, undo?: Undo) => Promise<unknown>;
  /** Returns an event's payload and the time at which the run took it, or throws a `TimeoutError`. */
  receive: (name: string, options?: WaitOptions) => Promise<{ payload: unknown; at: Date }>;
}

export const STEP_ATTEMPTS = 10;

interface Parts {
  runtime: Runtime;
  workflow: NonNullable<SchemaTarget['workflow']>;
  replay: Replay;
  /** The steps add their compensations here, in the order in which they complete. */
  compensations: Compensation[];
}

/** The `step` that a workflow's function is given, and the basics that it is made of. */
export function createSteps({ runtime, workflow, replay, compensations }: Parts): {
  step: Pagehook.Step;
  basics: StepBasics;
} {
  function planOf(name: string, { work, delayAfter, timeout, ...retries }: Attempts): StepPlan {
    const timeoutMs = timeout === undefined ? undefined : millisecondsOf(timeout, 'timeout');
    return {
      retryPolicy: retryPolicyOf(retries, STEP_ATTEMPTS),
      work: (attempt) => asTask(runtime, name, () => work(attempt), timeoutMs),
      delayAfter,
    };
  }

  async function undoable(name: string, step: Promise<unknown>, undo: Undo | undefined): Promise<unknown> {
    const result = await step;
    if (!undo) return result;
    const { attempt } = replay.completionOf(name);
    compensations.push({
      name,
      planFor: (reason) => planOf(`(undo) ${name}`, undo({ result, attempt, reason })),
    });
    return result;
  }

  function run(base: string, attempts: Attempts, undo?: Undo): Promise<unknown> {
    expectType(base, 'string', "A step's name");
    const name = replay.uniqueName(base);
    return undoable(name, replay.run(name, planOf(name, attempts), undo !== undefined), undo);
  }

  async function runFunction<T>(name: string, options: Pagehook.StepOptions<T>, work: Work): Promise<T> {
    expectType(work, 'function', `The step "${name}"`);
    const { retries, backoff, retryPolicy, timeout, compensate } = options;
    const policy = { retries, backoff, retryPolicy, timeout } as Omit<Attempts, 'work'>;
    const undo: Undo | undefined = compensate
      ? ({ result }) => ({ ...policy, work: () => compensate(result as T) })
      : undefined;
    return (await run(name, { ...policy, work: () => work() }, undo)) as T;
  }

  function sleep(base: string, until: number | Date): Promise<void> {
    expectType(base, 'string', "A step's name");
    return replay.sleep(replay.uniqueName(base), until);
  }

  /** A wait's `schema` used to be ignored, so one that cannot be used must not fail the runs that are in flight. */
  function ownSchemaOf(name: string, given: unknown): Schema | undefined {
    try {
      return compileSchema(given);
    } catch (error) {
      console.warn(`The schema of the step "${name}" is ignored. ${toWireError(error).message}`);
      return undefined;
    }
  }

  async function wait(
    base: string,
    type: string,
    { timeout, schema: given }: WaitOptions,
  ): Promise<{ payload: unknown; at: Date } | null> {
    expectType(base, 'string', "A step's name");
    const name = replay.uniqueName(base);
    const until =
      timeout === undefined || timeout instanceof Date
        ? timeout
        : millisecondsOf(timeout, `The time of "${base}"`);
    const target = { workflow, event: type };
    const own = given ? ownSchemaOf(name, given) : undefined;
    const schema = own ?? runtime.registry.schemas.get(schemaKeyOf(target));
    const event = await replay.waitForEvent(name, type, until, own && jsonSchemaOf(given));
    if (!event) return null;
    const { at } = replay.completionOf(name);
    try {
      return { payload: await parsed(schema, target, event.data), at };
    } catch (error) {
      // The event is recorded, so a retry of the run would meet the same payload.
      if (error instanceof Error) replay.finalErrors.add(error);
      throw error;
    }
  }

  const receive: StepBasics['receive'] = async (name, { type = name, ...options } = {}) => {
    const event = await wait(name, type, options);
    if (event) return event;
    throw finalError('TimeoutError', `The step "${name}" got no event "${type}" in time.`);
  };

  const waitForEvent = async (name: string, options?: WaitOptions): Promise<unknown> =>
    (await receive(name, options)).payload;

  function finalError(name: string, message: string): Error {
    const error = Object.assign(new Error(message), { name });
    replay.finalErrors.add(error);
    return error;
  }

  const step: Pagehook.Step = {
    run: (named, work) =>
      typeof named === 'string' ? runFunction(named, {}, work) : runFunction(named.name, named, work),
    do: <T>(name: string, second: Pagehook.StepOptions<T> | Work, third?: Pagehook.StepOptions<T> | Work) =>
      typeof second === 'function'
        ? runFunction(name, (third ?? {}) as Pagehook.StepOptions<T>, second)
        : runFunction(name, second, third as Work),
    async sleep(name: string, duration: Duration) {
      await sleep(name, millisecondsOf(duration, `The sleep "${name}"`));
    },
    async sleepUntil(name: string, time: unknown) {
      await sleep(name, new Date(instantOf(time, `The end of "${name}"`)));
    },
    waitForEvent,
    async waitForApproval(first: string | WaitOptions = 'approval', second: WaitOptions = {}) {
      const [name, options] = typeof first === 'string' ? [first, second] : ['approval', first];
      const payload = (await waitForEvent(name, { type: 'approval', ...options })) as Fields | null;
      if (payload?.approved !== false) return payload;
      const reason = typeof payload.reason === 'string' ? `: ${payload.reason}` : '.';
      throw Object.assign(finalError('RejectedError', `"${name}" was rejected${reason}`), { payload });
    },
    async waitForSignal({
      signal,
      name = signal,
      ...options
    }: WaitOptions & { signal: string; name?: string }) {
      const event = await wait(name, signal, options);
      return event && { data: event.payload };
    },
    sendSignal: ({ name, signal, data }: { name?: string; signal: string; data?: unknown }) =>
      replay.sendSignal(replay.uniqueName(name ?? signal), signal, data),
    async runWorkflow(child, input, options = {}) {
      const spec =
        typeof child === 'string' ? { name: child } : ((child as Partial<Pagehook.Workflow>).spec ?? child);
      const version = typeof child === 'string' ? undefined : savedVersionOf(runtime.registry, spec);
      if (!findJob(runtime.registry, { kind: 'workflow', name: spec.name }))
        throw new Error(`There is no workflow named "${spec.name}".`);
      expectOptions(options, ['name', 'timeout', 'compensate'], `A child run of "${spec.name}"`);
      const { timeout, compensate } = options;
      const name = replay.uniqueName(options.name ?? spec.name);
      const running = replay.runWorkflow(
        name,
        { name: spec.name, version, input, timeout },
        Boolean(compensate),
      );
      return undoable(name, running, compensate && (({ result }) => ({ work: () => compensate(result) })));
    },
  };
  return { step, basics: { run, receive } };
}

/** A step is a task of its own, so that a throw from one of its callbacks fails that step. */
export function asTask({ tasks }: Runtime, name: string, work: Work, timeoutMs?: number): Promise<unknown> {
  return tasks.run(tasks.current()?.cause ?? {}, async ({ resolve, reject }) => {
    const giveUp = (): void =>
      reject(new Error(`The step "${name}" exceeded its timeout of ${timeoutMs ?? 0} ms.`));
    const timer = timeoutMs === undefined ? undefined : setTimeout(giveUp, timeoutMs);
    try {
      resolve(await work());
    } finally {
      clearTimeout(timer);
    }
  });
}
