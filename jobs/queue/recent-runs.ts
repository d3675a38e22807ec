import { allOf, equals, orderBy, where } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import type { Run } from '../runs/run-record.ts';
import { READ_OPTIONS } from './depth.ts';

/** How the runs of a period ended, on all nodes. */
export interface RecentRuns {
  failed: number;
  /** Of the latest runs that ended. Null if none did. */
  duration: { medianMs: number; p95Ms: number } | null;
}

const SAMPLE_SIZE = 200;

export async function readRecentRuns({ store, tables }: JobsContext, since: number): Promise<RecentRuns> {
  const { table } = tables.runs;
  const recent = where('finishedAt', { op: 'gte', value: since });
  const latest = { filter: recent, sort: [orderBy('finishedAt', -1)], limit: SAMPLE_SIZE };
  const durations: number[] = [];
  // The runs are streamed, since each may hold megabytes.
  for await (const batch of store.find(table, latest, READ_OPTIONS)) {
    for (const text of batch) {
      const { status, startedAt, finishedAt } = JSON.parse(text) as Run;
      if (status !== 'canceled' && startedAt !== null && finishedAt !== null)
        durations.push(Math.max(0, finishedAt - startedAt));
    }
  }
  durations.sort((a, b) => a - b);
  const percentile = (share: number): number => durations[Math.ceil(share * durations.length) - 1] ?? 0;
  return {
    failed: await store.count(table, allOf(equals('status', 'failed'), recent), READ_OPTIONS),
    duration: durations.length === 0 ? null : { medianMs: percentile(0.5), p95Ms: percentile(0.95) },
  };
}
