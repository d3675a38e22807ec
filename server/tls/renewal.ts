import type { Logger } from 'pino';
import { createMutex } from '../../data/async/mutex.ts';
import { messageOf } from '../../data/errors.ts';
import { RateLimited } from './authority.ts';
import type { Validity } from './key-pair.ts';
import type { Orders } from './orders.ts';

interface Options {
  orders: Orders;
  /** When each domain is to get its next certificate. */
  dueTimes: () => Promise<Map<string, number>>;
  obtain: (domain: string) => Promise<Validity>;
  log: Logger;
}

export interface Renewal {
  /** Checks immediately for domains that are due. */
  wake: () => void;
  stop: () => Promise<void>;
}

const CHECK_INTERVAL_MS = 60_000;

/** A certificate is renewed with a third of its lifetime left, which suits 90-day and 6-day certificates alike. */
export function renewalTimeOf({ validFrom, validTo }: Validity): number {
  return validTo - (validTo - validFrom) / 3;
}

/** Orders the certificates that are due, one at a time. Every node runs this, and `orders` lets one node claim each. */
export function startRenewal({ orders, dueTimes, obtain, log }: Options): Renewal {
  const stopping = new AbortController();
  const isStopped = (): boolean => stopping.signal.aborted;
  let timer: NodeJS.Timeout | undefined;
  const checks = createMutex();
  let isQueued = false;
  let claimed: string | undefined;

  async function renew(domain: string): Promise<void> {
    claimed = domain;
    try {
      const validity = await obtain(domain);
      await orders.succeeded(domain, renewalTimeOf(validity));
      log.info(`${domain} has a new certificate, valid until ${new Date(validity.validTo).toISOString()}`);
    } catch (error) {
      if (isStopped()) return;
      await orders.failed(domain, messageOf(error), error instanceof RateLimited ? error.retryAt : undefined);
      log.error(`No certificate could be had for ${domain}: ${messageOf(error)}`);
    } finally {
      claimed = undefined;
    }
  }

  /** Renews one certificate that is due, if any, and returns the delay until the next check. */
  async function renewNext(): Promise<number> {
    const [due, known] = await Promise.all([dueTimes(), orders.list()]);
    let waitMs = CHECK_INTERVAL_MS;
    for (const [domain, dueAt] of due) {
      const leftMs = Math.max(dueAt, known.get(domain)?.notBefore ?? 0) - Date.now();
      if (leftMs <= 0 && !isStopped() && (await orders.claim(domain))) {
        await renew(domain);
        return 0;
      }
      if (leftMs > 0) waitMs = Math.min(waitMs, leftMs);
    }
    return waitMs;
  }

  function wake(): void {
    if (isQueued || isStopped()) return;
    isQueued = true;
    void checks.run(async () => {
      isQueued = false;
      const waitMs = await renewNext().catch((error: unknown) => {
        if (!isStopped()) log.warn(`The certificates could not be checked: ${messageOf(error)}`);
        return CHECK_INTERVAL_MS;
      });
      clearTimeout(timer);
      timer = setTimeout(wake, waitMs).unref();
    });
  }

  wake();
  return {
    wake,
    async stop() {
      stopping.abort();
      clearTimeout(timer);
      // An order in progress is not awaited. Releasing its claim lets the next start, or another node, begin again at
      // once.
      if (claimed !== undefined) await orders.release(claimed).catch(() => undefined);
    },
  };
}
