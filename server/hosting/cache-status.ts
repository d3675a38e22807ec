// The `Cache-Status` header of RFC 9211.

import type { Filled } from '../../pages/cache/page-cache.ts';

export type CacheOutcome = Filled['outcome'] | 'hit' | 'bypass' | 'method';

const STATUS: Record<CacheOutcome, string> = {
  hit: 'Pagehook; hit',
  stored: 'Pagehook; fwd=miss; stored',
  collapsed: 'Pagehook; fwd=miss; collapsed',
  'not stored': 'Pagehook; fwd=miss',
  uncacheable: 'Pagehook; fwd=miss; detail=uncacheable',
  bypass: 'Pagehook; fwd=bypass',
  method: 'Pagehook; fwd=method',
};

export function cacheStatusOf(outcome: CacheOutcome, expiresInMs = Infinity): string {
  if (expiresInMs === Infinity) return STATUS[outcome];
  return `${STATUS[outcome]}; ttl=${Math.floor(expiresInMs / 1000)}`;
}
