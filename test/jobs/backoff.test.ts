import { expect, onTestFinished, test, vi } from 'vitest';
import { backoffMs, type Backoff } from '../../data/pure/backoff.ts';

test.each<{ backoff: Backoff; delays: number[] }>([
  { backoff: { initialMs: 100 }, delays: [100, 200, 400, 800] },
  { backoff: { initialMs: 100, growth: 3, maxMs: 1000 }, delays: [100, 300, 900, 1000] },
  { backoff: { initialMs: 100, growth: 1 }, delays: [100, 100, 100, 100] },
  { backoff: { initialMs: 100, growth: 'linear' }, delays: [100, 200, 300, 400] },
  { backoff: { initialMs: 100, maxMs: 400, jitter: true }, delays: [25, 50, 100, 100] },
])('the backoff $backoff waits $delays', ({ backoff, delays }) => {
  const random = vi.spyOn(Math, 'random').mockReturnValue(0.25);
  onTestFinished(() => random.mockRestore());
  expect([1, 2, 3, 4].map((failures) => backoffMs(backoff, failures))).toEqual(delays);
});

test('the delay stays at its maximum when the power overflows', () => {
  expect(backoffMs({ initialMs: 1000, maxMs: 60_000 }, 5000)).toBe(60_000);
});
