import { setTimeout as delay } from 'node:timers/promises';
import { describeError } from '../errors.ts';
import type { Runtime } from '../runtime.ts';

/** How long to wait for work that a function did not await. It may have set a timer that repeats forever. */
const SETTLE_MS = 2000;

/**
 * Returns what every route and worker awaits first: it runs the functions given to `app.init`, once in each process.
 * They do not run as the code loads, since a trial load cannot write.
 */
export function startOnce({ tasks }: Runtime, startups: readonly (() => unknown)[]): () => Promise<void> {
  let started: Promise<void> | undefined;

  const start = (): Promise<void> =>
    tasks
      .run<undefined>({}, async ({ resolve, quiet }) => {
        for (const startup of startups) await startup();
        await Promise.race([quiet(), delay(SETTLE_MS, null, { ref: false })]);
        resolve(undefined);
      })
      .catch((error: unknown) => console.error(describeError(error)));

  return () => (started ??= startups.length === 0 ? Promise.resolve() : start());
}
