import { Histogram } from '../../data/histogram.ts';
import type { Run, RunKind } from '../runs/run-record.ts';

/** Upper bounds, in milliseconds. A workflow may last for days. */
const DURATION_BUCKETS = [10, 100, 500, 1000, 5000, 15_000, 60_000, 300_000, 900_000, 3_600_000, 86_400_000];

interface KindTally {
  completed: number;
  failed: number;
  /** Attempts that failed, and are followed by another. */
  retries: number;
  durations: Histogram;
}

/** What this node has done with one site's runs since it started. */
export class RunTally {
  readonly byKind = new Map<RunKind, KindTally>();

  of(kind: RunKind): KindTally {
    let tally = this.byKind.get(kind);
    if (!tally) {
      tally = { completed: 0, failed: 0, retries: 0, durations: new Histogram(DURATION_BUCKETS) };
      this.byKind.set(kind, tally);
    }
    return tally;
  }

  /** Takes each change that a worker commits to the run that it claimed, and counts the one that ends its attempt. */
  count(claimed: Run, { kind, status, workerId, failures, startedAt, finishedAt }: Run): void {
    if (workerId !== null) return;
    const tally = this.of(kind);
    if (status === 'completed' || status === 'failed') {
      tally[status]++;
      tally.durations.observe(Math.max(0, (finishedAt ?? 0) - (startedAt ?? 0)));
    } else if (finishedAt === null && failures > claimed.failures) tally.retries++;
  }
}
