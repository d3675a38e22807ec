import { createSingleFlight } from '../../data/async/single-flight.ts';
import type { ChangeLog } from '../../data/cache/change-log.ts';
import { createResultCache } from '../../data/cache/result-cache.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import type { PageResponse } from '../response.ts';
import { cachedPageOf, type CachedPage } from './cached-page.ts';
import { PageDependencies, type Variation } from './page-dependencies.ts';

/** A request's URL. `search` is its query string, without the `?`. */
interface Url {
  path: string;
  search: string;
}

export type Filled =
  /** `collapsed` means that another request's render was shared. */
  | { outcome: 'stored' | 'collapsed' | 'not stored'; page: CachedPage }
  | { outcome: 'uncacheable'; response: PageResponse };

type RenderPage = (reads: Reads) => Promise<CachedPage | PageResponse | undefined>;

export interface PageCache {
  /** Never returns a page that has expired, or that an acknowledged write has made stale. */
  get(url: Url): CachedPage | undefined;
  /**
   * Renders and caches a page. Single-flight: concurrent misses share one render. `render` must read all that it uses
   * after it is called. Its result is neither shared nor cached if it calls `reads.volatile()`.
   */
  fill(url: Url, render: RenderPage): Promise<Filled | undefined>;
}

interface Options {
  maxBytes: number;
  /** Paths with the same key share a page, unless its render reads the path. By default each path has its own. */
  keyOfPath?: (path: string) => string;
}

interface Flight {
  dependencies: PageDependencies;
  /** Undefined as soon as it is known that the waiting requests cannot count on this render. */
  result: Promise<{ page: CachedPage; key: string } | undefined>;
}

/** How many different sets of parameters the renders of one path may have read. */
const MAX_VARIATIONS = 4;
const WHOLE_URL: Variation = { parameters: 'all', path: true };
/** How many renders a request waits for before it renders for itself. */
const MAX_WAITS = 3;

/**
 * As with HTTP's `Vary`, a path's key leads either to its page, or to a list of what its pages vary by. Each of those
 * gives a second key.
 */
export function createPageCache(log: ChangeLog, { maxBytes, keyOfPath }: Options): PageCache {
  const stored = createResultCache<CachedPage | Variation[]>(log, {
    maxBytes,
    // A page's size is doubled to allow for the compressed copies.
    bytesOf: (value) => 2 * (Array.isArray(value) ? JSON.stringify(value) : value.body).length,
  });
  const inFlight = createSingleFlight<Flight>();
  const firstKeyOf = ({ path }: Url): string => keyOfPath?.(path) ?? path;

  function keyOf(url: Url, { parameters, path }: Variation): string {
    const ownPath = path && keyOfPath ? url.path : '';
    if (parameters === 'all') return `${firstKeyOf(url)}?${ownPath}?${url.search}`;
    if (parameters.length === 0 && ownPath === '') return firstKeyOf(url);
    const sent = new URLSearchParams(url.search);
    const values = parameters.map((name) => [name, ...sent.getAll(name)]);
    return `${firstKeyOf(url)}?${JSON.stringify([ownPath, values])}`;
  }

  function variationsOf(url: Url): Variation[] {
    const found = stored.get(firstKeyOf(url))?.value;
    return Array.isArray(found) ? found : [];
  }

  function store(url: Url, key: string, page: CachedPage, dependencies: PageDependencies): boolean {
    if (!stored.offer(key, { value: page, dependencies })) return false;
    if (key !== firstKeyOf(url)) {
      const { variation } = dependencies;
      const others = variationsOf(url).filter((other) => keyOf(url, other) !== key);
      const value = [variation, ...others].slice(0, MAX_VARIATIONS);
      stored.set(firstKeyOf(url), { value, dependencies: stored.record() });
    }
    return true;
  }

  /**
   * A render is shared under the path's key until it reads a part of the URL, and under `likelyKey` to the end. A render
   * that has read something which has changed since is not joined.
   */
  function flightFor(keys: readonly string[]): Flight | undefined {
    return keys.map(inFlight.get).find((flight) => flight?.dependencies.isCurrent());
  }

  async function lead(url: Url, likelyKey: string, render: RenderPage): Promise<Filled | undefined> {
    const dependencies: PageDependencies = new PageDependencies(log, () => {
      endForPath();
      if (dependencies.volatility) endForKey();
    });
    function begin(key: string): (result?: Awaited<Flight['result']>) => void {
      let share: (result: Awaited<Flight['result']>) => void;
      const end = inFlight.begin(key, { dependencies, result: new Promise((resolve) => (share = resolve)) });
      return (result) => {
        end();
        share(result);
      };
    }
    const [endForPath, endForKey] = [begin(firstKeyOf(url)), begin(likelyKey)];

    let result: Awaited<Flight['result']>;
    try {
      const response = await render(dependencies);
      if (!response) return undefined;
      if (dependencies.volatility && !('etag' in response)) return { outcome: 'uncacheable', response };
      const page = 'etag' in response ? response : cachedPageOf(response, dependencies.expiresAt);
      result = { page, key: keyOf(url, dependencies.variation) };
      return { outcome: store(url, result.key, page, dependencies) ? 'stored' : 'not stored', page };
    } finally {
      endForPath(result);
      endForKey(result);
    }
  }

  return {
    get(url) {
      const found = stored.get(firstKeyOf(url))?.value;
      if (!Array.isArray(found)) return found;
      for (const variation of found) {
        const page = stored.get(keyOf(url, variation))?.value;
        if (page) return page as CachedPage;
      }
      return undefined;
    },
    async fill(url, render) {
      const [arrivalPosition, arrivalTime] = [log.position, Date.now()];
      const likelyKey = keyOf(url, variationsOf(url)[0] ?? WHOLE_URL);
      let keys = [likelyKey, firstKeyOf(url)];
      for (let waits = 0, flight; waits < MAX_WAITS && (flight = flightFor(keys)); waits++) {
        const { dependencies } = flight;
        const shared = await flight.result;
        if (dependencies.volatility) break;
        if (shared?.key !== keyOf(url, dependencies.variation)) keys = [likelyKey];
        else if (dependencies.heldAt(arrivalPosition, arrivalTime)) {
          return { outcome: 'collapsed', page: shared.page };
        }
      }
      return lead(url, likelyKey, render);
    },
  };
}
