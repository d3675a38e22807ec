interface Claim {
  /** Whose work it is, usually a site's id. */
  owner: string;
  /** A weight above an owner's share counts as that share, so the claim runs alone rather than never. */
  weight: number;
  /** Without it, the claim waits for as long as it takes. */
  timeout?: { ms: number; error: () => Error };
}

/** A weighted semaphore that bounds the memory of work in progress. Owners that wait are served round-robin. */
export interface Semaphore {
  /** Resolves to the function that releases the claim, which may be called more than once. */
  acquire(claim: Claim): Promise<() => void>;
}

interface Waiter {
  weight: number;
  admit: () => void;
}

export function createSemaphore({ capacity, share }: { capacity: number; share: number }): Semaphore {
  const held = new Map<string, number>();
  /** In the order in which the owners are served. */
  const queues = new Map<string, Set<Waiter>>();
  let total = 0;

  function hold(owner: string, change: number): void {
    const weight = (held.get(owner) ?? 0) + change;
    if (weight > 0) held.set(owner, weight);
    else held.delete(owner);
    total += change;
  }

  function moveToBack(owner: string): void {
    const queue = queues.get(owner);
    queues.delete(owner);
    if (queue?.size) queues.set(owner, queue);
  }

  function admitWaiters(): void {
    // The loop comes again to an owner that is moved to the back.
    for (const [owner, queue] of queues) {
      const [next] = queue;
      if (!next || (held.get(owner) ?? 0) + next.weight > share) continue;
      // Lighter claims may not overtake it, or it could wait for ever.
      if (total + next.weight > capacity) return;
      queue.delete(next);
      hold(owner, next.weight);
      moveToBack(owner);
      next.admit();
    }
  }

  function releaserOf(owner: string, weight: number): () => void {
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      hold(owner, -weight);
      moveToBack(owner);
      admitWaiters();
    };
  }

  return {
    acquire: ({ owner, weight, timeout }) =>
      new Promise((resolve, reject) => {
        const queue = queues.get(owner) ?? new Set();
        const waiter: Waiter = {
          weight: Math.min(Math.ceil(weight), share),
          admit() {
            clearTimeout(timer);
            resolve(releaserOf(owner, waiter.weight));
          },
        };
        function giveUp(error: Error): void {
          queue.delete(waiter);
          if (queue.size === 0) queues.delete(owner);
          reject(error);
          admitWaiters();
        }
        const timer = timeout && setTimeout(() => giveUp(timeout.error()), timeout.ms);
        queues.set(owner, queue.add(waiter));
        admitWaiters();
      }),
  };
}
