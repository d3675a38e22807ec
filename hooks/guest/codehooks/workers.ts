import type { Fields, Place } from '../../protocol/messages.ts';
import type { JobHandler, Jobs } from '../native/background/jobs.ts';
import { messageIn } from '../native/http/route-response.ts';
import type { Runtime } from '../runtime.ts';
import { runChain, type Hook } from './chain.ts';

type WorkerHook = Hook<Fields, Fields>;

export interface Worker {
  place: Place;
  hooks: WorkerHook[];
  options?: { workers?: number; timeout?: number } | undefined;
}

export interface Timed {
  place: Place;
  hooks: WorkerHook[];
  expression: string;
}

/** Makes a job of each `app.worker`, and a schedule of each `app.job`. As on codehooks.io, neither is retried. */
export function registerWork(
  { registry }: Runtime,
  jobs: Jobs,
  { workers, timed }: { workers: ReadonlyMap<string, Worker>; timed: readonly Timed[] },
  started: () => Promise<void>,
): void {
  for (const [name, { place, hooks, options }] of workers) {
    const settings = { attempts: 1, concurrency: options?.workers ?? 1, timeout: options?.timeout };
    atPlace(place, () =>
      jobs.add({ kind: 'job', name, ...place }, handlerOf(name, hooks, started), settings),
    );
  }
  for (const [index, { place, hooks, expression }] of timed.entries()) {
    const earlier = timed.slice(0, index).filter((other) => other.expression === expression).length;
    const name = earlier === 0 ? expression : `${expression} #${earlier + 1}`;
    const entry = { kind: 'cron' as const, name, ...place };
    jobs.add(entry, handlerOf(name, hooks, started), { attempts: 1, concurrency: 1 });
    registry.schedules.push({ ...entry, expression });
  }
}

/** Workers are registered after their file has run, so an error's stack no longer points to that file. */
function atPlace(place: Place, register: () => void): void {
  try {
    register();
  } catch (error) {
    throw Object.assign(error as Error, { place });
  }
}

function handlerOf(topic: string, hooks: WorkerHook[], started: () => Promise<void>): JobHandler {
  return async ({ params, run }, { success, error }) => {
    let status = 200;
    let isOver = false;
    function end(outcome?: unknown): void {
      isOver = true;
      if (status < 400) success(outcome);
      else error(messageIn(outcome ?? `It ended with the status ${status}.`));
    }
    const response: Fields = {
      jobId: run.id,
      end,
      send: end,
      json: end,
      set: () => response,
      status(given: number) {
        status = given;
        return response;
      },
    };
    // After `enqueueFromQuery`, programs update the record by `req.body._id`.
    const { _id = run.id } = params as Fields;
    const request = { body: { payload: params, topic, _id }, headers: {}, query: {}, params: {} };
    await started();
    await runChain(hooks, request, response, { isOver: () => isOver, onRefused: error, onPassed: success });
  };
}
