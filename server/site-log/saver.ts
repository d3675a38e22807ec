import type { Logger } from 'pino';
import type { Store } from '../../data/store/contract.ts';
import type { Lines } from './lines.ts';
import type { Traffic } from './traffic.ts';

/** Stores a site's lines and counts, about once a second while there are any. An idle site runs no timer. */
export interface Saver {
  soon(): void;
  /** Never fails: a log that cannot be stored must not stop the site. */
  now(): Promise<void>;
}

const EVERY_MS = 1000;
const PRUNE_EVERY_MS = 10_000;

export function createSaver(store: Store, lines: Lines, traffic: Traffic, serverLog: Logger): Saver {
  let timer: NodeJS.Timeout | undefined;
  let saving = Promise.resolve();
  let prunedAt = 0;

  async function save(): Promise<void> {
    const writes = [...lines.saving(), ...traffic.saving()];
    if (writes.length === 0) return;
    await store.write(writes);
    if (Date.now() - prunedAt < PRUNE_EVERY_MS) return;
    prunedAt = Date.now();
    await store.write([...(await lines.pruning()), traffic.pruning()]);
  }

  function now(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    saving = saving
      .then(save)
      .catch((error: unknown) => serverLog.warn({ err: error }, "A site's log could not be stored"));
    return saving;
  }

  return {
    now,
    soon() {
      // Saves are aligned to whole seconds, so that all the busy sites of a server share one commit.
      timer ??= setTimeout(() => void now(), EVERY_MS - (Date.now() % EVERY_MS)).unref();
    },
  };
}
