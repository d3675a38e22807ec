import { createSemaphore } from '../../data/async/semaphore.ts';
import type { ChangeLog } from '../../data/cache/change-log.ts';
import { createResultCache } from '../../data/cache/result-cache.ts';
import { AppError } from '../../data/errors.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import { PageDependencies } from '../../pages/cache/page-dependencies.ts';

/** Returns the cached result for a key while all that `compute` read is unchanged. Calls must not be nested. */
export type Memoize = <T>(
  key: string,
  compute: (reads: Reads) => Promise<T>,
  bytesOf?: (value: T) => number,
) => Promise<T>;

const CACHE_BYTES = 48 * 1024 * 1024;
const QUEUE_MS = 60_000;

/**
 * Caches the steps of one site's sitemap apart, so that a write repeats only those that it affects. One step runs at a
 * time, which bounds memory however many crawlers ask, and lets those that wait share its result.
 */
export function createMemoizer(changes: ChangeLog): Memoize {
  const results = createResultCache<{ result: unknown; bytes: number }>(changes, {
    maxBytes: CACHE_BYTES,
    bytesOf: ({ bytes }) => bytes,
  });
  const lock = createSemaphore({ capacity: 1, share: 1 });
  const busy = (): Error =>
    new AppError(503, 'The sitemap is being made. Try again in a minute.', {
      headers: { 'Retry-After': '60' },
    });

  return async <T>(key: string, compute: (reads: Reads) => Promise<T>, bytesOf?: (value: T) => number) => {
    const hit = results.get(key);
    if (hit) return hit.value.result as T;
    const release = await lock.acquire({ owner: '', weight: 1, timeout: { ms: QUEUE_MS, error: busy } });
    try {
      const shared = results.get(key);
      if (shared) return shared.value.result as T;
      const dependencies = new PageDependencies(changes, { isAnonymous: true });
      const result = await compute(dependencies);
      const bytes = bytesOf?.(result) ?? 0;
      if (dependencies.isCurrent()) results.set(key, { value: { result, bytes }, dependencies });
      return result;
    } finally {
      release();
    }
  };
}
