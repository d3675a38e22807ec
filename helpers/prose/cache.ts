import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { MB } from '../../data/limits.ts';

/** Rendered Markdown, by the digest of all that went into it. An entry is therefore never stale. */
export interface MarkdownCache {
  get(digest: string): string | undefined;
  set(digest: string, html: string): void;
}

const MAX_BYTES = 16 * MB;
const BOOKKEEPING_BYTES = 200;

/** A site has one cache on the main thread, and one on each of its render threads. */
export function createMarkdownCache(maxBytes = MAX_BYTES): MarkdownCache {
  const entries = new LRUCache<string, string>({
    maxSize: maxBytes,
    maxEntrySize: maxBytes / 4,
    // V8 stores a string in one byte a character, unless any character needs two.
    sizeCalculation: (html) => html.length * (/[^\0-\xff]/.test(html) ? 2 : 1) + BOOKKEEPING_BYTES,
  });
  return {
    get: (digest) => entries.get(digest),
    // A string that was built from pieces keeps them all alive, and the texts that they were cut from. A copy does not.
    set: (digest, html) => void entries.set(digest, Buffer.from(html).toString()),
  };
}

export function digestOf(text: string, ...options: (boolean | number)[]): string {
  return [hash('sha256', text), ...options].join(' ');
}
