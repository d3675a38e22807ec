import type { Db, TopologyDescription } from 'mongodb';
import { databaseUnavailable, writesUnconfirmed } from '../failures.ts';
import { isUnavailable } from './errors.ts';
import { writeHeartbeat } from './meta.ts';

// Waits are counted in ticks, not by the clock, so that a pause of this process is not blamed on the database.
const TICK_MS = 250;
const HEARTBEAT_TICKS = 4;
const PATIENCE_TICKS = 8;
/** While a majority of the members can be reached, a slow heartbeat may only be queued behind a large write. */
const LAG_PATIENCE_TICKS = 32;
const STALL_TICKS = 12;
/** A probe on a connection that died silently is given up, so that the next one takes another. */
const PROBE_TIMEOUT_MS = 10_000;

type Health = 'ok' | 'read-only' | 'unavailable';

/** Fails at once while the database cannot do `work`, and stops waiting for it as soon as that is found. */
type Guard = <T>(work: () => Promise<T>) => Promise<T>;

/** A circuit breaker: it turns a database that is down, frozen or degraded into quick 503s. */
export interface Watchdog {
  health: () => Health;
  /** Writes are slow to be confirmed though a majority can be reached. It is true well before the health changes. */
  areWritesStalled: () => boolean;
  guardRead: Guard;
  guardWrite: Guard;
  stop: () => void;
}

/**
 * The database is unavailable when the change feed is silent and a ping goes unanswered too. It is read-only when it
 * answers, but a majority does not confirm a heartbeat write, as when an arbiter keeps a lone primary in office.
 */
export function startWatchdog(db: Db, isFeedCurrent: () => boolean): Watchdog {
  let silentTicks = 0;
  let ticksSinceHeartbeat = 0;
  let hasMajority = true;
  db.client.on('topologyDescriptionChanged', ({ newDescription }) => {
    hasMajority = canReachMajority(newDescription);
  });

  function health(): Health {
    if (silentTicks > PATIENCE_TICKS && !isFeedCurrent()) return 'unavailable';
    const patience = hasMajority ? LAG_PATIENCE_TICKS : PATIENCE_TICKS;
    return ticksSinceHeartbeat > HEARTBEAT_TICKS + patience ? 'read-only' : 'ok';
  }

  const reads = createBreaker(() => (health() === 'unavailable' ? databaseUnavailable() : undefined));
  const writes = createBreaker(() => {
    if (health() === 'ok') return undefined;
    return health() === 'read-only' ? writesUnconfirmed() : databaseUnavailable();
  });

  const ping = oneAtATime(async () => {
    await db.command({ ping: 1 });
    silentTicks = 0;
  });
  const heartbeat = oneAtATime(async () => {
    await writeHeartbeat(db).catch((error: unknown) => {
      // A prompt refusal, as from a full disk, blocks nothing: each write gets its own answer, and deletes may work.
      if (isUnavailable(error)) throw error;
    });
    ticksSinceHeartbeat = 0;
  });

  const timer = setInterval(() => {
    silentTicks = isFeedCurrent() ? 0 : silentTicks + 1;
    if (silentTicks > 0) ping();
    if (++ticksSinceHeartbeat >= HEARTBEAT_TICKS) heartbeat();
    reads.check();
    writes.check();
  }, TICK_MS).unref();

  return {
    health,
    areWritesStalled: () => hasMajority && ticksSinceHeartbeat > HEARTBEAT_TICKS + STALL_TICKS,
    guardRead: reads.guard,
    guardWrite: writes.guard,
    stop: () => clearInterval(timer),
  };
}

/** `check` rejects the work that is waiting, if there is a failure now. */
function createBreaker(currentFailure: () => Error | undefined): { guard: Guard; check: () => void } {
  const waiting = new Set<(error: Error) => void>();
  return {
    guard: (work) =>
      new Promise((resolve, reject) => {
        const failure = currentFailure();
        if (failure) throw failure;
        waiting.add(reject);
        void work()
          .then(resolve, reject)
          .then(() => waiting.delete(reject));
      }),
    check() {
      const failure = currentFailure();
      if (!failure) return;
      for (const reject of waiting) reject(failure);
      waiting.clear();
    },
  };
}

/** Gives a function that starts the probe unless it is running. A failure is left for the next tick to retry. */
function oneAtATime(probe: () => Promise<void>): () => void {
  let isRunning = false;
  return () => {
    if (isRunning) return;
    isRunning = true;
    let timer: NodeJS.Timeout | undefined;
    const timeout = new Promise((resolve) => (timer = setTimeout(resolve, PROBE_TIMEOUT_MS).unref()));
    void Promise.race([probe().catch(() => undefined), timeout]).then(() => {
      clearTimeout(timer);
      isRunning = false;
    });
  };
}

/** An arbiter counts towards the majority, but holds no data, so it cannot confirm a write. */
function canReachMajority({ servers }: TopologyDescription): boolean {
  return [...servers.values()].filter(({ isDataBearing }) => isDataBearing).length > servers.size / 2;
}
