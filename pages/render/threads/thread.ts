// The entry of a render thread. It runs the passes of one page at a time, and asks the main thread for each task.

import { parentPort } from 'node:worker_threads';
import { createPositionCache } from '../../compile/escaping/positions.ts';
import { createTemplateCache } from '../../compile/template.ts';
import { templateNamed } from '../../named-pages.ts';
import { createPageSet } from '../../page-set.ts';
import { createBudget } from '../budget.ts';
import { createInterrupter } from '../../../data/threads/interrupter.ts';
import { renderInPasses, type Host } from '../render-loop.ts';
import type { FromThread, Rendered, RenderOrder, ToThread } from './messages.ts';
import { packError, unpackError, unpackValue } from './packing.ts';

function serveRenders(port: NonNullable<typeof parentPort>): void {
  const send = (message: FromThread): void => port.postMessage(message);
  const asked = new Map<number, { resolve: (answer: unknown) => void; reject: (error: Error) => void }>();
  const templateOf = createTemplateCache();
  const positionsOf = createPositionCache(templateOf);
  const interruptible = createInterrupter();
  let pages = createPageSet([]);
  let lastTicket = 0;

  const host: Host = {
    perform: (task) =>
      new Promise((resolve, reject) => {
        asked.set(++lastTicket, { resolve, reject });
        send({ kind: 'task', ticket: lastTicket, task });
      }),
    volatile: () => send({ kind: 'volatile' }),
    log: (line) => send({ kind: 'log', line }),
    noteCostly: (digest) => send({ kind: 'costly', digest }),
  };

  async function render(order: RenderOrder): Promise<Rendered> {
    const before = performance.eventLoopUtilization();
    if (order.pages) pages = createPageSet(order.pages);
    const subject = { ...order, pages, page: templateNamed(order.pageName, pages) };
    const deadline = performance.now() + order.remainingMs;
    const budget = createBudget({ limits: order.config.limits, deadline, interruptible });
    try {
      const answer = await renderInPasses(subject, { host, budget, templateOf, positionsOf });
      return { answer, busyMs: performance.eventLoopUtilization(before).active };
    } finally {
      asked.clear();
    }
  }

  port.on('message', (message: ToThread) => {
    if (message.kind === 'answer') asked.get(message.ticket)?.resolve(unpackValue(message.answer));
    else if (message.kind === 'failure') asked.get(message.ticket)?.reject(unpackError(message.error));
    else {
      render(message).then(
        (rendered) => send({ kind: 'rendered', rendered }),
        (error: unknown) => send({ kind: 'failed', error: packError(error) }),
      );
    }
  });
}

if (parentPort) serveRenders(parentPort);
