import { AppError } from '../../data/errors.ts';
import type { JobsContext } from '../context.ts';
import { hasEnded, noSuchRun, payloadOf, woken, type Run, type WritesFor } from '../runs/run-record.ts';

/** Sends an event to one run, and wakes it. */
export async function deliver(
  { store, tables, nextId }: JobsContext,
  id: string,
  { type, payload }: { type: string; payload?: unknown },
  alongside?: WritesFor,
): Promise<Run> {
  const before = alongside && (await tables.runs.get(id));
  const now = Date.now();
  const [result] = await store.write([
    tables.runs.upserting(id, (run) => {
      if (!run) throw noSuchRun(id);
      if (hasEnded(run)) throw new AppError(409, `The run is ${run.status}, and accepts no more events.`);
      if (run.kind !== 'workflow')
        throw new AppError(409, `Only a workflow accepts events, and this run is a ${run.kind}.`);
      return woken(run, now);
    }),
    tables.deliveries.inserting({
      _id: nextId(),
      run: id,
      type,
      payload: payloadOf(payload, "An event's payload"),
      sentAt: now,
      takenBy: null,
    }),
    ...(before ? alongside(before) : []),
  ]);
  return result?.documents[0] as Run;
}
