// The entry of a render thread. It runs the passes of one page at a time, and asks the main thread for each task.

import { parentPort } from 'node:worker_threads';
import { createInterrupter } from '../../../data/threads/interrupter.ts';
import { createMarkdownCache } from '../../../helpers/prose/cache.ts';
import { createPositionCache } from '../../compile/escaping/site-analysis.ts';
import { createTemplateCache } from '../../compile/template.ts';
import { templateNamed } from '../../page-lookup.ts';
import { createPageSet } from '../../page-set.ts';
import { createBudget } from '../budget.ts';
import { renderInPasses, type Host } from '../render-loop.ts';
import type { FromThread, Rendered, RenderMessage, TaskRequest, ToThread } from './messages.ts';
import { packError, unpackError, unpackValue } from './packing.ts';

function serveRenders(port: NonNullable<typeof parentPort>): void {
  const send = (message: FromThread): void => port.postMessage(message);
  const pending = new Map<number, { resolve: (result: unknown) => void; reject: (error: Error) => void }>();
  const templateOf = createTemplateCache();
  const positionsOf = createPositionCache(templateOf);
  const markdownCache = createMarkdownCache();
  const interruptible = createInterrupter();
  let pages = createPageSet([]);
  let lastTaskId = 0;
  const unsent: TaskRequest[] = [];

  const host: Host = {
    runTask: (task, at) =>
      new Promise((resolve, reject) => {
        pending.set(++lastTaskId, { resolve, reject });
        // A pass's tasks are sent together when it ends, so that the main thread can batch their reads.
        if (unsent.length === 0) queueMicrotask(() => send({ kind: 'tasks', requests: unsent.splice(0) }));
        unsent.push({ taskId: lastTaskId, task, at });
      }),
    note: (read) => send({ kind: 'read', read }),
    log: (line) => send({ kind: 'log', line }),
    noteCostly: (digest) => send({ kind: 'costly', digest }),
  };

  async function render(message: RenderMessage): Promise<Rendered> {
    const before = performance.eventLoopUtilization();
    if (message.pages) pages = createPageSet(message.pages);
    const subject = { ...message, pages, page: templateNamed(message.pageName, pages) };
    const deadline = performance.now() + message.remainingMs;
    const budget = createBudget({ limits: message.config.limits, deadline, interruptible });
    try {
      const response = await renderInPasses(subject, {
        host,
        budget,
        templateOf,
        positionsOf,
        markdownCache,
      });
      return { response, busyMs: performance.eventLoopUtilization(before).active };
    } finally {
      pending.clear();
    }
  }

  port.on('message', (message: ToThread) => {
    if (message.kind === 'result') pending.get(message.taskId)?.resolve(unpackValue(message.result));
    else if (message.kind === 'failure') pending.get(message.taskId)?.reject(unpackError(message.error));
    else {
      render(message).then(
        (rendered) => send({ kind: 'rendered', rendered }),
        (error: unknown) => send({ kind: 'failed', error: packError(error) }),
      );
    }
  });
}

if (parentPort) serveRenders(parentPort);
