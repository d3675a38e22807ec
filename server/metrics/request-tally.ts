import { Histogram } from '../../data/histogram.ts';

/** Upper bounds, in milliseconds. */
const DURATION_BUCKETS = [1, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000, 10_000];

/** Every request updates these counters, so they are plain numbers that become metrics only when scraped. */
export class RequestTally {
  /** Counts by site, then by status. The server's own responses are under the empty name. */
  readonly counts = new Map<string, Map<number, number>>();
  readonly durations = new Histogram(DURATION_BUCKETS);
  inFlight = 0;

  begin(): void {
    this.inFlight++;
  }

  end(site: string, status: number, ms: number): void {
    this.inFlight--;
    let byStatus = this.counts.get(site);
    if (!byStatus) this.counts.set(site, (byStatus = new Map<number, number>()));
    byStatus.set(status, (byStatus.get(status) ?? 0) + 1);
    this.durations.observe(ms);
  }
}
