import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { PageSet } from '../../page-set.ts';
import { tooSlow } from '../budget.ts';
import { locate } from '../locate.ts';
import type { Host, RenderInput } from '../render-loop.ts';
import type { FromThread, Rendered, TaskRequest, ToThread } from './messages.ts';
import { packError, packValue, unpackError } from './packing.ts';

/** The main thread's handle on a render thread. */
export interface ThreadHandle {
  /** A thread runs one render at a time. */
  render: (subject: RenderInput, host: Host, deadline: number) => Promise<Rendered>;
  isAlive: () => boolean;
  stop: () => Promise<unknown>;
}

const HEAP_MB = 1024;
/** The thread is terminated this long after its deadline, so that it can first report the line that it had reached. */
const GRACE_MS = 500;

export function startThread(): ThreadHandle {
  const worker = new Worker(createRequire(import.meta.url).resolve('#dist/render-thread.js'), {
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
  });
  const send = (message: ToThread): void => worker.postMessage(message);
  let sentPages: PageSet | undefined;
  let isAlive = true;
  let abort: ((cause: unknown) => void) | undefined;

  function stop(cause: unknown = new Error('The render was stopped.')): Promise<unknown> {
    isAlive = false;
    abort?.(cause);
    return worker.terminate();
  }
  worker.on('error', (error) => void stop(error));

  function serveTask({ taskId, task, at }: TaskRequest, host: Host): void {
    const started = host.runTask(task, at);
    (started instanceof Promise ? started : Promise.resolve(started.value))
      .then((value) => send({ kind: 'result', taskId, result: packValue(value) }))
      .catch((error: unknown) => send({ kind: 'failure', taskId, error: packError(error) }));
  }

  function run({ page, pages, ...rest }: RenderInput, host: Host, remainingMs: number): Promise<Rendered> {
    return new Promise((resolve, reject) => {
      abort = (cause) => reject(locate(cause, page, undefined, rest.request));
      worker.on('message', (message: FromThread) => {
        if (message.kind === 'tasks') message.requests.forEach((request) => serveTask(request, host));
        else if (message.kind === 'read') host.note(message.read);
        else if (message.kind === 'log') host.log(message.line);
        else if (message.kind === 'costly') host.noteCostly(message.digest);
        else if (message.kind === 'rendered') resolve(message.rendered);
        else reject(unpackError(message.error));
      });
      const list = pages === sentPages ? undefined : [...pages.byName.values()];
      send({ kind: 'render', ...rest, pageName: page.name, pages: list, remainingMs });
      sentPages = pages;
    });
  }

  return {
    async render(subject, host, deadline) {
      const remainingMs = Math.max(0, deadline - performance.now());
      const timer = setTimeout(() => void stop(tooSlow(subject.config.limits)), remainingMs + GRACE_MS);
      try {
        return await run(subject, host, remainingMs);
      } finally {
        clearTimeout(timer);
        abort = undefined;
        worker.removeAllListeners('message');
      }
    },
    isAlive: () => isAlive,
    stop: () => stop(),
  };
}
