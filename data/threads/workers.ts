import { createRequire } from 'node:module';
import { Worker, type Transferable } from 'node:worker_threads';
import { AppError } from '../errors.ts';
import { createThreadPool, type PooledThread } from './pool.ts';
import type { TaskReply, TaskRequest, Tasks } from './serve-tasks.ts';

export interface TaskOptions {
  /** The site whose work it is, so that one site cannot take every thread. */
  owner: string;
  /** The longest that the task may run, after which its thread is ended. */
  timeoutMs: number;
  /** The longest that it may be queued, after which it fails with 503. It is `timeoutMs` unless given. */
  maxWaitMs?: number | undefined;
  /** Makes the error for a task that ran out of time, which should name the limit. */
  tooSlow: () => Error;
  /** Buffers in the input to move rather than copy. */
  transfer?: readonly Transferable[] | undefined;
}

/** Runs costly functions off the main thread, where they can be stopped. A task's `AppError` arrives as one. */
export interface Workers<Served extends Tasks> {
  run: <Name extends keyof Served & string>(
    name: Name,
    input: Parameters<Served[Name]>[0],
    options: TaskOptions,
  ) => Promise<Awaited<ReturnType<Served[Name]>>>;
  close: () => Promise<void>;
}

interface Options {
  /** The built module that calls `serveTasks`, such as `#dist/match-thread.js`. */
  entry: string;
  /** Each thread's heap. A task that needs more fails with 413. */
  heapMb: number;
  /** One site uses all but one of them at most. */
  threads?: number;
  /** How many tasks one site may have queued. More are refused with 503. */
  maxQueued?: number;
}

interface TaskThread extends PooledThread {
  run: (request: TaskRequest, options: TaskOptions) => Promise<unknown>;
}

interface RunningTask {
  onStart: () => void;
  resolve: (output: unknown) => void;
  reject: (error: Error) => void;
}

/** A timer that is set for longer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function createWorkers<Served extends Tasks>({
  entry,
  heapMb,
  threads = 3,
  maxQueued = 256,
}: Options): Workers<Served> {
  const start = (): TaskThread => startThread(entry, heapMb);
  const pool = createThreadPool({ start, size: threads, share: Math.max(1, threads - 1), maxQueued });
  return {
    run: (name, input, options) =>
      pool.use((thread) => thread.run({ name, input }, options), {
        owner: options.owner,
        maxWaitMs: Math.min(options.maxWaitMs ?? options.timeoutMs, MAX_TIMER_MS),
      }) as Promise<never>,
    close: pool.close,
  };
}

function startThread(entry: string, heapMb: number): TaskThread {
  const worker = new Worker(createRequire(import.meta.url).resolve(entry), {
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: heapMb, maxYoungGenerationSizeMb: 16 },
  });
  let current: RunningTask | undefined;
  let isAlive = true;

  function stop(cause: Error): Promise<unknown> {
    isAlive = false;
    current?.reject(cause);
    return worker.terminate();
  }

  worker.on('message', (reply: TaskReply) => {
    if (reply === 'started') current?.onStart();
    else if ('output' in reply) current?.resolve(reply.output);
    else if (!reply.expected) current?.reject(new Error(reply.message));
    else current?.reject(new AppError(reply.expected.status, reply.message, reply.expected));
  });
  worker.on('error', (error: NodeJS.ErrnoException) => {
    const needsMore = `The request needs more than the ${heapMb} MB of memory that one request may use.`;
    void stop(error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? new AppError(413, needsMore) : error);
  });

  return {
    async run(request, { timeoutMs, tooSlow, transfer }) {
      let timer: NodeJS.Timeout | undefined;
      // The time that a new thread takes to load is not the task's.
      const onStart = (): void => {
        timer = setTimeout(() => void stop(tooSlow()), Math.min(timeoutMs, MAX_TIMER_MS));
      };
      worker.ref();
      try {
        return await new Promise((resolve, reject) => {
          current = { onStart, resolve, reject };
          worker.postMessage(request, transfer);
        });
      } finally {
        clearTimeout(timer);
        current = undefined;
        if (isAlive) worker.unref();
      }
    },
    isAlive: () => isAlive,
    stop: () => stop(new AppError(503, 'The server is stopping.')),
  };
}
