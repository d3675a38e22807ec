import { AppError } from '../../data/errors.ts';
import { allOf, among, equals } from '../../data/query/tree.ts';
import type { JobsContext } from '../context.ts';
import { hasEnded, noSuchRun, payloadOf, woken, type Run, type WritesFor } from '../runs/run-record.ts';

/** Throws a 400 for a payload that fails the schema which the run's workflow, or the step that will take it, has for it. */
export async function checkDelivery(
  { tables, siteCode }: JobsContext,
  id: string,
  { type, payload }: { type: string; payload?: unknown },
  isLoading?: boolean,
): Promise<void> {
  const run = await tables.runs.get(id);
  if (run?.kind !== 'workflow' || hasEnded(run)) return;
  const ofRun = equals('run', id);
  const [wait] = await tables.steps.list({
    filter: allOf(ofRun, equals('waitsFor', type), equals('status', 'running')),
    limit: 1,
  });
  const { jsonSchema } = JSON.parse(wait?.context ?? '{}') as { jsonSchema?: unknown };
  // An earlier event may be on its way to that step, and this one is then for a later step.
  const earlier = allOf(ofRun, equals('type', type), among('takenBy', [null, wait?._id ?? null]));
  const isNext =
    jsonSchema !== undefined && (await tables.deliveries.list({ filter: earlier, limit: 1 })).length === 0;
  const workflow = { name: run.name, version: run.version };
  await siteCode.check({ workflow, event: type, value: payload, ...(isNext && { jsonSchema }) }, isLoading);
}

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
