import type { Fields } from '../../../protocol/messages.ts';
import { expectOptions, expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { instantOf, millisecondsOf, type Duration } from '../duration.ts';
import type { Replay } from './openworkflow/replay.ts';
import { retryPolicyOf } from './retry.ts';

type Work = () => unknown;

interface WaitOptions {
  type?: string;
  timeout?: Duration | Date;
}

export interface Compensation {
  name: string;
  undo: Work;
}

export const STEP_ATTEMPTS = 10;

interface Parts {
  runtime: Runtime;
  replay: Replay;
  /** The steps add their compensations here, in the order in which they complete. */
  compensations: Compensation[];
}

/** The `step` that a workflow's function is given. */
export function createSteps({ runtime, replay, compensations }: Parts): Pagehook.Step {
  async function run<T>(base: string, options: Pagehook.StepOptions<T>, work: Work): Promise<T> {
    expectType(base, 'string', "A step's name");
    expectType(work, 'function', `The step "${base}"`);
    const { timeout, compensate } = options;
    const name = replay.uniqueName(base);
    const retryPolicy = retryPolicyOf(options, STEP_ATTEMPTS);
    const timeoutMs = timeout === undefined ? undefined : millisecondsOf(timeout, 'timeout');
    const result = await replay.run(name, retryPolicy, () => asTask(runtime, name, work, timeoutMs));
    if (compensate) compensations.push({ name, undo: () => compensate(result as T) });
    return result as T;
  }

  function sleep(base: string, until: number | Date): Promise<void> {
    expectType(base, 'string', "A step's name");
    return replay.sleep(replay.uniqueName(base), until);
  }

  async function wait(
    base: string,
    type: string,
    timeout: WaitOptions['timeout'],
  ): Promise<{ data: unknown } | null> {
    expectType(base, 'string', "A step's name");
    const name = replay.uniqueName(base);
    const until =
      timeout === undefined || timeout instanceof Date
        ? timeout
        : millisecondsOf(timeout, `The time of "${base}"`);
    return replay.waitForEvent(name, type, until);
  }

  async function waitForEvent(name: string, { type = name, timeout }: WaitOptions = {}): Promise<unknown> {
    const event = await wait(name, type, timeout);
    if (event) return event.data;
    throw finalError('TimeoutError', `The step "${name}" got no event "${type}" in time.`);
  }

  function finalError(name: string, message: string): Error {
    const error = Object.assign(new Error(message), { name });
    replay.finalErrors.add(error);
    return error;
  }

  return {
    run: (named, work) => (typeof named === 'string' ? run(named, {}, work) : run(named.name, named, work)),
    do: <T>(name: string, second: Pagehook.StepOptions<T> | Work, third?: Pagehook.StepOptions<T> | Work) =>
      typeof second === 'function'
        ? run(name, (third ?? {}) as Pagehook.StepOptions<T>, second)
        : run(name, second, third as Work),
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
    waitForSignal: ({ signal, name = signal, timeout }: WaitOptions & { signal: string; name?: string }) =>
      wait(name, signal, timeout),
    sendSignal: ({ name, signal, data }: { name?: string; signal: string; data?: unknown }) =>
      replay.sendSignal(replay.uniqueName(name ?? signal), signal, data),
    async runWorkflow(
      child: string | { name: string; spec?: { name: string } },
      input?: unknown,
      options: WaitOptions & { name?: string } = {},
    ) {
      const workflow = typeof child === 'string' ? child : (child.spec ?? child).name;
      if (!runtime.registry.jobs.has(`workflow:${workflow}`))
        throw new Error(`There is no workflow named "${workflow}".`);
      expectOptions(options, ['name', 'timeout'], `A child run of "${workflow}"`);
      const name = replay.uniqueName(options.name ?? workflow);
      return replay.runWorkflow(name, workflow, input, options.timeout);
    },
  };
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
