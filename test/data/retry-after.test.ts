import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { retryTimeOf } from '../../data/async/retry-after.ts';

const NOW = Date.parse('2030-01-01T00:00:00Z');
const DAY_MS = 86_400_000;

beforeEach(() => void vi.setSystemTime(NOW));
afterEach(() => vi.useRealTimers());

test.each([
  ['120', 120_000],
  ['9'.repeat(400), DAY_MS],
  ['Tue, 01 Jan 2030 01:00:00 GMT', 3_600_000],
  ['Tuesday, 01-Jan-30 01:00:00 GMT', 3_600_000],
  ['Tue Jan  1 01:00:00 2030', 3_600_000],
  ['Wed, 01 Jan 2031 00:00:00 GMT', DAY_MS],
])('Retry-After: %s is a wait of %d ms', (header, waitMs) => {
  expect(retryTimeOf(header, DAY_MS)).toBe(NOW + waitMs);
});

test.each([undefined, '', '0', '-5', '1.5', '2031-01-01', 'Soon', 'Mon, 01 Jan 2029 00:00:00 GMT'])(
  'Retry-After: %s names no time to come',
  (header) => expect(retryTimeOf(header, DAY_MS)).toBeUndefined(),
);
