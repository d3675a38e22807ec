import { createSingleFlight } from '../../data/async/single-flight.ts';
import type { ChangeLog } from '../../data/cache/change-log.ts';
import { createResultCache } from '../../data/cache/result-cache.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import { isTrackingParameter } from '../../helpers/queries/tracking-parameters.ts';
import type { PageResponse } from '../response.ts';
import { cachedPageOf, type CachedPage } from './cached-page.ts';
import { PageDependencies, type Variation } from './page-dependencies.ts';

/** The parts of a request by which a page can vary. */
interface Target {
  path: string;
  /** The query string, without its `?`. */
  search: string;
  /** Whether the request has no credentials of any kind. */
  isAnonymous?: boolean;
  host?: string;
  isSecure?: boolean;
  config?: { locales: readonly string[] };
}

export type Filled =
  /** `collapsed` means that another request's render was shared. */
  | { outcome: 'stored' | 'collapsed' | 'not stored'; page: CachedPage }
  | { outcome: 'uncacheable'; response: PageResponse };

type RenderPage = (reads: Reads) => Promise<CachedPage | PageResponse | undefined>;

export interface PageCache {
  /** Never returns a page that has expired, or that an acknowledged write has made stale. */
  get(target: Target): CachedPage | undefined;
  /**
   * Renders and caches a page. Single-flight: concurrent misses share one render. `render` must read all that it uses
   * after it is called. Its result is neither shared nor cached if it calls `reads.volatile()`.
   */
  fill(target: Target, render: RenderPage): Promise<Filled | undefined>;
}

interface Options {
  maxBytes: number;
  /** Paths with the same key share a page, unless its render reads the path. By default each path has its own. */
  keyOfPath?: (path: string, locales: readonly string[]) => string;
}

interface Flight {
  dependencies: PageDependencies;
  /** Undefined as soon as it is known that the waiting requests cannot count on this render. */
  result: Promise<{ page: CachedPage; key: string } | undefined>;
}

/** The keys under which a render is shared. */
interface FlightKeys {
  /** The key that its page will probably have. */
  likely: string;
  /** The path's key, until the render reads a part of the request. A path whose pages are known to vary has none. */
  path: string | undefined;
}

/** How many different sets of parameters the renders of one path may have read. */
const MAX_VARIATIONS = 4;
const EVERYTHING: Variation = { parameters: 'all', hasLinks: true, path: true, origin: true, visitor: true };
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
  const firstKeyOf = ({ path, config }: Target): string => keyOfPath?.(path, config?.locales ?? []) ?? path;

  let parsed = { search: '', parameters: new URLSearchParams() };

  /** One request needs several keys in a row. */
  function parse(search: string): URLSearchParams {
    if (parsed.search !== search) parsed = { search, parameters: new URLSearchParams(search) };
    return parsed.parameters;
  }

  function keyOf(target: Target, { parameters, hasLinks, path, origin, visitor }: Variation): string {
    const ignoresQuery = parameters.length === 0 && !hasLinks;
    const ownPath = path && keyOfPath ? target.path : '';
    if (ignoresQuery && ownPath === '' && !origin && !visitor) return firstKeyOf(target);
    const audience = !visitor ? 'all' : target.isAnonymous ? 'anonymous' : 'identified';
    const { host = '', isSecure } = target;
    const ownOrigin = origin ? `${isSecure ? 'https' : 'http'}${host.length}:${host}` : '';
    const start = `${firstKeyOf(target)}?${ownPath}?${audience}?${ownOrigin}?`;
    if (parameters === 'all') return `${start}=${target.search}`;
    if (ignoresQuery) return start;
    const sent = parse(target.search);
    let key = start;
    // Each text follows its length, so no value can pass for other parameters.
    for (const name of parameters) {
      key += `&${name.length}:${name}`;
      for (const value of sent.getAll(name)) key += `=${value.length}:${value}`;
    }
    if (!hasLinks) return key;
    // A link keeps the order of its parameters.
    key += '#';
    for (const [name, value] of sent) {
      if (!isTrackingParameter(name) || parameters.includes(name))
        key += `&${name.length}:${name}=${value.length}:${value}`;
    }
    return key;
  }

  function variationsOf(target: Target): Variation[] {
    const found = stored.get(firstKeyOf(target))?.value;
    return Array.isArray(found) ? found : [];
  }

  function store(target: Target, key: string, page: CachedPage, dependencies: PageDependencies): boolean {
    if (!stored.offer(key, { value: page, dependencies })) return false;
    if (key !== firstKeyOf(target)) {
      const { variation } = dependencies;
      const others = variationsOf(target).filter((other) => keyOf(target, other) !== key);
      const value = [variation, ...others].slice(0, MAX_VARIATIONS);
      stored.set(firstKeyOf(target), { value, dependencies: stored.record() });
    }
    return true;
  }

  /** A render that has read something which has changed since is not joined. */
  function flightAt(key: string | undefined): Flight | undefined {
    const flight = key === undefined ? undefined : inFlight.get(key);
    return flight?.dependencies.isCurrent() ? flight : undefined;
  }

  async function lead(target: Target, keys: FlightKeys, render: RenderPage): Promise<Filled | undefined> {
    const dependencies: PageDependencies = new PageDependencies(log, {
      isAnonymous: target.isAnonymous === true,
      onNarrow() {
        endForPath?.();
        if (dependencies.volatility) endForKey();
      },
    });
    function begin(key: string): (result?: Awaited<Flight['result']>) => void {
      let share: (result: Awaited<Flight['result']>) => void;
      const end = inFlight.begin(key, { dependencies, result: new Promise((resolve) => (share = resolve)) });
      return (result) => {
        end();
        share(result);
      };
    }
    const endForPath = keys.path === undefined ? undefined : begin(keys.path);
    const endForKey = begin(keys.likely);

    let result: Awaited<Flight['result']>;
    try {
      const response = await render(dependencies);
      if (!response) return undefined;
      if (dependencies.volatility && !('etag' in response)) return { outcome: 'uncacheable', response };
      const page = 'etag' in response ? response : cachedPageOf(response, dependencies);
      result = { page, key: keyOf(target, dependencies.variation) };
      return { outcome: store(target, result.key, page, dependencies) ? 'stored' : 'not stored', page };
    } finally {
      endForPath?.(result);
      endForKey(result);
    }
  }

  return {
    get(target) {
      const found = stored.get(firstKeyOf(target))?.value;
      if (!Array.isArray(found)) return found;
      for (const variation of found) {
        const page = stored.get(keyOf(target, variation))?.value;
        if (page) return page as CachedPage;
      }
      return undefined;
    },
    async fill(target, render) {
      const arrivalPosition = log.position;
      const arrivalTime = Date.now();
      const known = variationsOf(target)[0];
      const keys = {
        likely: keyOf(target, known ?? EVERYTHING),
        path: known ? undefined : firstKeyOf(target),
      };
      for (let waits = 0; waits < MAX_WAITS; waits++) {
        const flight = flightAt(keys.likely) ?? flightAt(keys.path);
        if (!flight) break;
        const { dependencies } = flight;
        const shared = await flight.result;
        if (dependencies.volatility) break;
        if (shared?.key !== keyOf(target, dependencies.variation)) keys.path = undefined;
        else if (dependencies.heldAt(arrivalPosition, arrivalTime)) {
          return { outcome: 'collapsed', page: shared.page };
        }
      }
      return lead(target, keys, render);
    },
  };
}
