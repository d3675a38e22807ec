import { createHash } from 'node:crypto';
import { DuplicateId, type Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { payloadOf, queueOf, type Run, type RunKind, type WritesFor } from './run-record.ts';

export interface NewRun {
  kind: RunKind;
  name: string;
  input: unknown;
  /** Starting again with this key returns the first run, for as long as that run is kept. */
  idempotencyKey?: string | undefined;
  at?: number | undefined;
  deadlineAt?: number | undefined;
  depth?: number | undefined;
  parent?: string;
}

export function newRun(id: string, { kind, name, input, at, deadlineAt, depth = 0, parent }: NewRun): Run {
  const now = Date.now();
  const wakeAt = Math.max(Math.min(at ?? now, deadlineAt ?? Infinity), 0);
  return {
    _id: id,
    kind,
    name,
    queue: queueOf({ kind, name }),
    status: 'pending',
    input: payloadOf(input, "A run's input"),
    output: 'null',
    error: 'null',
    progress: 'null',
    failures: 0,
    strain: 0,
    hasSteps: false,
    depth,
    parent: parent ?? null,
    workerId: null,
    leaseUntil: 0,
    wakeAt,
    isWoken: false,
    deadlineAt: deadlineAt ?? null,
    dueAt: wakeAt,
    createdAt: now,
    startedAt: null,
    finishedAt: null,
  };
}

export function digestOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
}

/** A write that fails its batch with `DuplicateId` if the key has been used. */
export function usingKey({ tables }: JobsContext, key: string, run: string | null): Write {
  return tables.keys.inserting({ _id: key, run, createdAt: Date.now() });
}

export async function startRun(context: JobsContext, wanted: NewRun, alongside?: WritesFor): Promise<Run> {
  const { store, tables, nextId } = context;
  const run = newRun(nextId(), wanted);
  const writes = [tables.runs.inserting(run), ...(alongside?.(run) ?? [])];
  if (wanted.idempotencyKey === undefined) {
    await store.write(writes);
    return run;
  }

  const key = digestOf(run.queue, wanted.idempotencyKey);
  try {
    await store.write([usingKey(context, key, run._id), ...writes]);
    return run;
  } catch (error) {
    const first =
      error instanceof DuplicateId && (await tables.runs.get((await tables.keys.get(key))?.run ?? ''));
    if (first) return first;
    throw error;
  }
}
