import { LRUCache } from 'lru-cache';
import { createSingleFlight } from '../../data/async/single-flight.ts';
import type { Change, Table } from '../../data/store/contract.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import type { PageResponse } from '../response.ts';
import { cachedPageOf, type CachedPage } from './cached-page.ts';

export interface PageCache {
  /** Never returns a page that an acknowledged write has made stale. */
  get(url: string): CachedPage | undefined;
  /**
   * Renders and caches a page. Single-flight: concurrent misses share one render. `render` must read all that it uses
   * after it is called. Its result is neither shared nor cached if it calls `reads.volatile()`.
   */
  fill(
    url: string,
    render: (reads: Reads) => Promise<CachedPage | PageResponse | undefined>,
  ): Promise<CachedPage | PageResponse | undefined>;
  /** Must be called for every change in the store. */
  invalidate: (change: Change) => void;
}

interface Options {
  maxBytes: number;
  /** Whether a change is to something that every page depends on. */
  affectsAll: (change: Exclude<Change, { kind: 'reset' }>) => boolean;
}

/** One version of a table. A write marks it as outdated, which invalidates every page that read it in constant time. */
interface Version {
  isCurrent: boolean;
}

interface Entry<T> {
  versions: Version[];
  page: T;
}

const BOOKKEEPING_BYTES = 1024;

export function createPageCache({ maxBytes, affectsAll }: Options): PageCache {
  const stored = new LRUCache<string, Entry<CachedPage>>({
    maxSize: maxBytes,
    maxEntrySize: Math.floor(maxBytes / 2),
    // The size is doubled to allow for the compressed copies.
    sizeCalculation: ({ page }, url) => 2 * (page.body.length + url.length) + BOOKKEEPING_BYTES,
  });
  const inFlight = createSingleFlight<Entry<Promise<CachedPage | undefined>>>();
  const versionsByTable = new Map<Table, Version>();
  const wasSeenLately = createAdmissionFilter();
  let siteVersion: Version = { isCurrent: true };

  function versionOf(table: Table): Version {
    const version = versionsByTable.get(table) ?? { isCurrent: true };
    versionsByTable.set(table, version);
    return version;
  }

  const fill: PageCache['fill'] = async (url, render) => {
    // A render in flight is not joined if it has read something that has changed since.
    const earlier = inFlight.get(url);
    const shared = earlier && isCurrent(earlier) ? await earlier.page : undefined;
    if (shared) return shared;

    const versions = [siteVersion];
    const outcome = { isVolatile: false };
    let share: (page?: CachedPage) => void = () => undefined;
    const flight = { versions, page: new Promise<CachedPage | undefined>((resolve) => (share = resolve)) };
    const endFlight = inFlight.begin(url, flight);
    const end = (page?: CachedPage): void => {
      endFlight();
      share(page);
    };

    try {
      const response = await render({
        table(table) {
          const version = versionOf(table);
          if (!versions.includes(version)) versions.push(version);
        },
        selection(table) {
          this.table(table);
          return () => undefined;
        },
        count(table) {
          this.table(table);
        },
        until() {
          this.volatile();
        },
        // The result cannot be shared, so waiting requests are released at once to render for themselves.
        volatile() {
          outcome.isVolatile = true;
          end();
        },
      });
      if (!response || outcome.isVolatile) return response;
      const page = 'etag' in response ? response : cachedPageOf(response);
      // One-off URLs, such as those with tracking codes, must not evict popular ones.
      if (isCurrent(flight) && (stored.calculatedSize < maxBytes / 8 || wasSeenLately(url)))
        stored.set(url, { versions, page });
      end(page);
      return page;
    } finally {
      end();
    }
  };

  return {
    fill,
    get(url) {
      const entry = stored.get(url);
      if (!entry || isCurrent(entry)) return entry?.page;
      stored.delete(url);
      return undefined;
    },
    invalidate(change) {
      if (change.kind === 'reset' || affectsAll(change)) {
        siteVersion.isCurrent = false;
        siteVersion = { isCurrent: true };
        stored.clear();
        return;
      }
      const version = versionsByTable.get(change.table);
      if (version) version.isCurrent = false;
      versionsByTable.delete(change.table);
    },
  };
}

function isCurrent({ versions }: Entry<unknown>): boolean {
  return versions.every((version) => version.isCurrent);
}

const SLOTS = 8192;

/**
 * An admission filter: it records a URL, and returns whether it was seen recently. It keeps only hashes in a table of
 * fixed size, so it may forget.
 */
function createAdmissionFilter(): (text: string) => boolean {
  let hashes: Int32Array | undefined;
  return (text) => {
    hashes ??= new Int32Array(SLOTS);
    const hash = fnv1a(text);
    const slot = (hash >>> 0) % SLOTS;
    const wasSeen = hashes[slot] === hash;
    hashes[slot] = hash;
    return wasSeen;
  };
}

function fnv1a(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
