import { AppError } from '../errors.ts';

export interface Turn {
  /** Whose work it is, usually a site's id. No owner is given the last free slot while it has another. */
  owner?: string | undefined;
  /** Work that has been queued for this long fails with 503. */
  maxWaitMs?: number | undefined;
}

/** A semaphore with a bounded queue, which no one owner can exhaust. */
export interface Slots {
  /** Resolves to the function that gives the slot back. */
  acquire: (turn?: Turn) => Promise<() => void>;
  /** Refuses those that wait, and all that come later. */
  close: () => void;
}

interface Claim {
  owner: string | undefined;
}

interface Waiter extends Claim {
  admit: () => void;
  refuse: () => void;
}

/** A timer that is set for longer fires at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

/** `maxQueued` is how many claims one owner may have waiting. More are refused with 503. */
export function createSlots(size: number, maxQueued = Infinity): Slots {
  const held = new Set<Claim>();
  const queue = new Set<Waiter>();
  let isClosed = false;

  function hasRoomFor({ owner }: Claim): boolean {
    const isServed = owner !== undefined && [...held].some((claim) => claim.owner === owner);
    return held.size < (isServed ? size - 1 : size);
  }

  function grant(claim: Claim): () => void {
    held.add(claim);
    return () => {
      held.delete(claim);
      // Other owners go first, so that one owner's long queue does not keep the slot.
      const ready = [...queue].filter(hasRoomFor);
      (ready.find(({ owner }) => owner !== claim.owner) ?? ready[0])?.admit();
    };
  }

  return {
    acquire: ({ owner, maxWaitMs = Infinity } = {}) =>
      new Promise((resolve, reject) => {
        if (isClosed) throw tooBusy();
        if (hasRoomFor({ owner })) return resolve(grant({ owner }));
        if ([...queue].filter((waiter) => waiter.owner === owner).length >= maxQueued) throw tooBusy();

        const leaving = (settle: () => void) => (): void => {
          clearTimeout(timer);
          queue.delete(waiter);
          settle();
        };
        const waiter: Waiter = {
          owner,
          admit: leaving(() => resolve(grant({ owner }))),
          refuse: leaving(() => reject(tooBusy())),
        };
        const timer = setTimeout(waiter.refuse, Math.min(maxWaitMs, MAX_TIMER_MS));
        queue.add(waiter);
      }),
    close() {
      isClosed = true;
      for (const waiter of queue) waiter.refuse();
    },
  };
}

export function tooBusy(): AppError {
  return new AppError(503, 'The server is too busy for this request. Try again in a moment.', {
    headers: { 'Retry-After': '1' },
  });
}
