/** Counts durations in buckets. It is updated for every request, so it holds only plain numbers. */
export class Histogram {
  /** Upper bounds in milliseconds, of which the last is Infinity. */
  readonly bounds: readonly number[];
  readonly counts: Float64Array;
  totalMs = 0;

  constructor(bounds: readonly number[]) {
    this.bounds = [...bounds, Infinity];
    this.counts = new Float64Array(this.bounds.length);
  }

  observe(ms: number): void {
    const bucket = this.bounds.findIndex((bound) => ms <= bound);
    this.counts[bucket] = (this.counts[bucket] ?? 0) + 1;
    this.totalMs += ms;
  }
}
