import { allOf, among, type Filter } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { summaryOf, type RunSummary } from './view.ts';
import { createWaker } from '../worker/waker.ts';

const BATCH = 500;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Reports each run that changes, on any node, and then matches the filter. Returns a function that unsubscribes. */
export function watchRuns(
  { store, tables, log }: JobsContext,
  filter: Filter,
  listener: (runs: RunSummary[]) => void,
): () => void {
  const changed = new Set<string>();
  const reader = createWaker(
    async () => {
      const ids = [...changed].slice(0, BATCH);
      for (const id of ids) changed.delete(id);
      listener((await tables.runs.list({ filter: allOf(among('_id', ids), filter) })).map(summaryOf));
      return changed.size > 0 ? Date.now() : undefined;
    },
    (error) => log.warn({ err: error }, 'Runs could not be followed'),
  );
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset' || change.table !== tables.runs.table) return;
    for (const id of change.ids) changed.add(id);
    reader.wake();
  });
  return () => {
    unsubscribe();
    void reader.stop();
  };
}

/** `changed` resolves when the run may have changed, or the time is up. */
export function nextChange(
  { store, tables }: JobsContext,
  id: string,
  withinMs: number,
): { changed: Promise<void>; stop: () => void } {
  let notify = (): void => undefined;
  const changed = new Promise<void>((resolve) => (notify = resolve));
  const timer = setTimeout(notify, Math.min(withinMs, LONGEST_TIMER_MS)).unref();
  const unsubscribe = store.subscribe((change) => {
    if (change.kind === 'reset' || (change.table === tables.runs.table && change.ids.includes(id))) notify();
  });
  return {
    changed,
    stop() {
      clearTimeout(timer);
      unsubscribe();
    },
  };
}
