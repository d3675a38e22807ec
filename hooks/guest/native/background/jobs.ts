import type { Fields, JobEntry } from '../../../protocol/messages.ts';
import type { Cause } from '../../../protocol/peer.ts';
import type { ClaimedRun, RunOutcome } from '../../../protocol/run-calls.ts';
import { expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { millisecondsOf, type Duration } from '../duration.ts';
import { messageIn } from '../http/route-response.ts';
import { jobKeyOf } from './find-job.ts';
import { DEFAULT_MAX_DELAY_MS, failureOf, retryPolicyOf, type RetryOptions } from './retry.ts';

interface JobRequest {
  params: unknown;
  run: { id: string; attempt: number; progress: (progress: unknown) => Promise<void> };
}

interface JobResponse {
  success: (output?: unknown) => void;
  /** A status may come before the reason, as in a function. A job has no use for it. */
  error: (...args: unknown[]) => void;
  /** Writes to the site's log. */
  message: (text: unknown) => void;
}

/** A job ends when it calls `res.success` or `res.error`, or when it has returned and has nothing pending. */
export type JobHandler = (request: JobRequest, response: JobResponse) => unknown;

export interface JobOptions extends RetryOptions {
  concurrency?: number | undefined;
  timeout?: Duration | undefined;
}

type NewEntry = Omit<JobEntry, 'concurrency' | 'timeoutMs' | 'retryPolicy'>;

export interface Jobs {
  /** Registers a plain job, which has no steps. `attempts` applies when the options do not mention retries. */
  add: (entry: NewEntry, handler: JobHandler, options: JobOptions & { attempts: number }) => void;
  /** Registers the handler for the runs of one kind and name. */
  register: (
    entry: NewEntry & Pick<JobEntry, 'retryPolicy'>,
    options: JobOptions,
    perform: (claimed: ClaimedRun, cause: Cause) => Promise<RunOutcome>,
  ) => void;
}

export function createJobs(runtime: Runtime): Jobs {
  const { registry, tasks, ask } = runtime;

  const register: Jobs['register'] = (entry, { concurrency: given, timeout }, perform) => {
    const concurrency = given === Infinity ? undefined : given;
    const { kind, name, version } = entry;
    expectType(name, 'string', `The name of a ${kind}`);
    if (!registry.isLoading)
      throw new Error(`The ${kind} "${name}" must be defined as the code loads, not later.`);
    if (registry.jobs.has(jobKeyOf(entry)))
      throw new Error(
        `The ${kind} "${name}" is defined twice${version ? ` with the version "${version}"` : ''}.`,
      );
    if (concurrency !== undefined && !(Number.isInteger(concurrency) && concurrency > 0)) {
      throw new TypeError(`concurrency is a whole number from 1 up, not ${concurrency}.`);
    }
    const timeoutMs = timeout === undefined ? undefined : millisecondsOf(timeout, 'timeout');
    registry.jobs.set(jobKeyOf(entry), { entry: { ...entry, concurrency, timeoutMs }, perform });
  };

  function work(handler: JobHandler, { run, workerId }: ClaimedRun, cause: Cause): Promise<unknown> {
    return tasks.run(cause, async ({ task, resolve, reject, quiet }) => {
      // A handler that takes `res` may call it from a timer of any length.
      task.awaitsLongTimers = handler.length > 1;
      const progress = async (value: unknown): Promise<void> =>
        ask('runs.progress', { workerId, progress: value });
      const request = { params: run.input ?? {}, run: { id: run.id, attempt: run.failures + 1, progress } };
      const error = (first?: unknown, second = first): void => {
        const reason = typeof first === 'number' ? second : first;
        reject(reason instanceof Error ? reason : new Error(messageIn(reason)));
      };
      const returned = await handler(request, { success: resolve, error, message: console.log });
      await quiet();
      resolve(isStorable(returned) ? returned : null);
    });
  }

  return {
    register,
    add(entry, handler, options) {
      expectType(handler, 'function', `The ${entry.kind} "${entry.name}"`);
      const retryPolicy = retryPolicyOf(options, options.attempts);
      // A job takes a maximum of 0 to mean the default, so that it never retries in a tight loop.
      if (retryPolicy.maximumInterval === '0ms') retryPolicy.maximumInterval = `${DEFAULT_MAX_DELAY_MS}ms`;
      register({ ...entry, retryPolicy }, options, (claimed, cause) =>
        work(handler, claimed, cause).then(
          (output): RunOutcome => ({ status: 'completed', output }),
          (error: unknown) => failureOf(error, retryPolicy),
        ),
      );
    },
  };
}

/** A concise arrow function may return something that is not meant as a result, such as a timer. */
function isStorable(value: unknown): value is Fields {
  try {
    JSON.stringify(value);
    return true;
  } catch {
    return false;
  }
}
