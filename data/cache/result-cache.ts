import { LRUCache } from 'lru-cache';
import type { ChangeLog } from './change-log.ts';
import { Dependencies } from './dependencies.ts';

interface CachedResult<T> {
  value: T;
  dependencies: Dependencies;
}

/** Holds results for as long as their dependencies do, within a size. The least recently used go first. */
export interface ResultCache<T> {
  /** Never returns a result that has expired, or that an acknowledged write has made stale. */
  get(key: string): CachedResult<T> | undefined;
  /** Returns whether the result was stored. */
  offer(key: string, result: CachedResult<T>): boolean;
  /** Stores a result without asking whether its key is popular. */
  set(key: string, result: CachedResult<T>): void;
  /** Starts to record the dependencies of a result. */
  record(): Dependencies;
}

interface Options<T> {
  maxBytes: number;
  bytesOf: (value: T) => number;
}

const BOOKKEEPING_BYTES = 1024;

export function createResultCache<T>(log: ChangeLog, { maxBytes, bytesOf }: Options<T>): ResultCache<T> {
  const stored = new LRUCache<string, CachedResult<T>>({
    maxSize: maxBytes,
    maxEntrySize: Math.floor(maxBytes / 2),
    sizeCalculation: ({ value, dependencies }, key) =>
      bytesOf(value) + dependencies.compact() + 2 * key.length + BOOKKEEPING_BYTES,
  });
  const wasSeenLately = createAdmissionFilter();
  let { resetAt } = log;

  function set(key: string, result: CachedResult<T>): boolean {
    // A key that was cut from a long URL would keep all of it alive, uncounted. A copy does not.
    return stored.set(structuredClone(key), result).has(key);
  }

  return {
    get(key) {
      if (resetAt !== log.resetAt) {
        ({ resetAt } = log);
        stored.clear();
      }
      const result = stored.get(key);
      if (!result || result.dependencies.isCurrent()) return result;
      stored.delete(key);
      // Its replacement need not prove itself again.
      wasSeenLately(key);
      return undefined;
    },
    offer(key, result) {
      // Keys that come only once must not evict popular ones.
      const isAdmitted = stored.calculatedSize < maxBytes / 8 || wasSeenLately(key);
      return isAdmitted && result.dependencies.isCurrent() && set(key, result);
    },
    set,
    record: () => new Dependencies(log),
  };
}

const SLOTS = 8192;

/**
 * An admission filter: it records a key, and returns whether it was seen recently. It keeps only hashes in a table of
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
