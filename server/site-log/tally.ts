import type { AnsweredRequest } from './line.ts';

/** Request counts for a period. Unlike percentiles, these can be added up. */
export interface Tally {
  requests: number;
  /** The numbers of 4xx and of 5xx responses. */
  refused: number;
  failed: number;
  /** The numbers of pages sent, and of those that came from the cache. Earlier releases' tallies lack them. */
  pages?: number;
  cacheHits?: number;
  /** A histogram, in which each bucket ends a fifth later than the one before. */
  latencies: number[];
}

export interface Figures extends Pick<Tally, 'requests' | 'refused' | 'failed'> {
  /** The percentage of pages that came from the cache. */
  hitRate: number | null;
  medianMs: number | null;
  p95Ms: number | null;
}

const FIRST_BUCKET_MS = 0.1;
const BUCKETS_PER_DOUBLING = 4;
const BUCKETS = 80;

export function emptyTally(): Tally {
  return {
    requests: 0,
    refused: 0,
    failed: 0,
    pages: 0,
    cacheHits: 0,
    latencies: new Array<number>(BUCKETS).fill(0),
  };
}

export function tallyRequest(tally: Tally, { status, ms, path, isCacheHit }: AnsweredRequest): void {
  tally.requests++;
  if (status >= 500) tally.failed++;
  else if (status >= 400) tally.refused++;
  if (isCacheHit !== undefined) tally.pages = (tally.pages ?? 0) + 1;
  if (isCacheHit) tally.cacheHits = (tally.cacheHits ?? 0) + 1;
  // An event stream lasts as long as its client stays, so its duration is no latency.
  if (path === '/realtime') return;
  const doublings = Math.log2(Math.max(1, ms / FIRST_BUCKET_MS));
  const bucket = Math.min(BUCKETS - 1, Math.round(doublings * BUCKETS_PER_DOUBLING));
  tally.latencies[bucket] = (tally.latencies[bucket] ?? 0) + 1;
}

export function addTallies(a: Tally, b: Tally): Tally {
  return {
    requests: a.requests + b.requests,
    refused: a.refused + b.refused,
    failed: a.failed + b.failed,
    pages: (a.pages ?? 0) + (b.pages ?? 0),
    cacheHits: (a.cacheHits ?? 0) + (b.cacheHits ?? 0),
    latencies: a.latencies.map((count, bucket) => count + (b.latencies[bucket] ?? 0)),
  };
}

export function figuresOf({ latencies, pages = 0, cacheHits = 0, ...counts }: Tally): Figures {
  const hitRate = pages === 0 ? null : Math.round((1000 * cacheHits) / pages) / 10;
  return { ...counts, hitRate, medianMs: percentile(latencies, 0.5), p95Ms: percentile(latencies, 0.95) };
}

function percentile(histogram: number[], share: number): number | null {
  let remaining = share * histogram.reduce((sum, count) => sum + count, 0);
  if (remaining === 0) return null;
  const bucket = histogram.findIndex((count) => (remaining -= count) <= 0);
  return Number((FIRST_BUCKET_MS * 2 ** (bucket / BUCKETS_PER_DOUBLING)).toPrecision(2));
}
