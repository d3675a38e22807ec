import { allOf, anyOf, where, type Filter } from '../../data/query/tree.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { AnsweredRequest } from './line.ts';
import { addTallies, emptyTally, figuresOf, tallyRequest, type Figures, type Tally } from './tally.ts';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

/** Each is charted in `steps` steps, summed from the tallies of each `unitMs`. */
const RANGES = {
  hour: { unitMs: MINUTE_MS, stepMs: MINUTE_MS, steps: 60 },
  day: { unitMs: HOUR_MS, stepMs: HOUR_MS, steps: 24 },
  week: { unitMs: HOUR_MS, stepMs: 3 * HOUR_MS, steps: 56 },
};

export interface TrafficReport {
  total: Figures;
  steps: (Figures & { time: number })[];
}

/** Counts every request, even those that the log dropped. All nodes add to the same totals. */
export interface Traffic {
  count(answered: AnsweredRequest): void;
  /** The writes that add what was counted since the last time. */
  saving(): Write[];
  pruning(): Write;
  report(range: keyof typeof RANGES): Promise<TrafficReport>;
}

export function createTraffic(store: Store, siteId: string): Traffic {
  const tallies = documentsOf<Tally & { _id: string; time: number }>(store, siteTable(siteId, 'traffic'));
  const startOf = (time: number, unitMs: number): number => time - (time % unitMs);
  const idOf = (unitMs: number, time: number): string => `${unitMs}/${new Date(time).toISOString()}`;
  const between = (unitMs: number, from: number, to: number): Filter =>
    allOf(
      where('_id', { op: 'gte', value: idOf(unitMs, from) }),
      where('_id', { op: 'lte', value: idOf(unitMs, to) }),
    );
  let unsaved = emptyTally();

  return {
    count: (answered) => tallyRequest(unsaved, answered),
    saving() {
      const added = unsaved;
      if (added.requests === 0) return [];
      unsaved = emptyTally();
      return [MINUTE_MS, HOUR_MS].map((unitMs) => {
        const time = startOf(Date.now(), unitMs);
        const _id = idOf(unitMs, time);
        return tallies.upserting(_id, (saved) => ({
          _id,
          time,
          ...addTallies(saved ?? emptyTally(), added),
        }));
      });
    },
    pruning: () =>
      tallies.deleting(
        anyOf(
          ...[RANGES.hour, RANGES.week].map(({ unitMs, stepMs, steps }) =>
            between(unitMs, 0, Date.now() - stepMs * (steps + 1)),
          ),
        ),
      ),
    async report(range) {
      const { unitMs, stepMs, steps } = RANGES[range];
      const first = startOf(Date.now(), stepMs) - stepMs * (steps - 1);
      const found = await tallies.list({ filter: between(unitMs, first, Date.now()) });
      const figures = (some: Tally[]): Figures => figuresOf(some.reduce(addTallies, emptyTally()));
      return {
        total: figures(found),
        steps: Array.from({ length: steps }, (_, step) => {
          const time = first + step * stepMs;
          return { time, ...figures(found.filter((tally) => startOf(tally.time, stepMs) === time)) };
        }),
      };
    },
  };
}
