import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { AppError } from '../../data/errors.ts';
import { ID_PATTERN } from '../../data/ids.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import { DuplicateId, type Write } from '../../data/store/contract.ts';
import type { JobsContext } from '../context.ts';
import { indexingMetadata, metadataSchema } from './metadata.ts';
import { hasEnded, payloadOf, queueOf, type Run, type RunKind, type WritesFor } from './run-record.ts';

export interface NewRun {
  kind: RunKind;
  name: string;
  input: unknown;
  version?: string | null | undefined;
  /** These two come from a caller, and `startRun` validates them. */
  id?: unknown;
  metadata?: unknown;
  /** Starting again with this key returns the first run, for as long as that run is kept. */
  idempotencyKey?: string | undefined;
  at?: number | undefined;
  deadlineAt?: number | undefined;
  depth?: number | undefined;
  parent?: string;
}

const idSchema = z
  .string()
  .regex(
    /^\w[\w.:@-]{0,99}$/,
    'An id is up to 100 letters, digits and the signs _ - . : @, and begins with a letter, a digit or _',
  )
  .refine(
    (id) => !ID_PATTERN.test(id),
    'Ids of 24 hex digits are made by the server. Add a prefix, such as "order-"',
  )
  .refine((id) => id !== 'live', '"live" is reserved for the route /cloud/runs/live');

const chosenSchema = z.object({ id: idSchema.nullish(), metadata: metadataSchema.nullish() });

export function newRun(id: string, wanted: NewRun): Run {
  const { kind, name, input, version, at, deadlineAt, depth = 0, parent } = wanted;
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
    ...(typeof version === 'string' && { version }),
  };
}

export function digestOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
}

/** A write that fails its batch with `DuplicateId` if the key has been used. */
export function usingKey({ tables }: JobsContext, key: string, run: string | null): Write {
  return tables.keys.inserting({ _id: key, run, createdAt: Date.now() });
}

/** Throws a 400 for an input that fails the workflow's schema. A run stores its input as given, not as transformed. */
export async function checkInput(
  { siteCode }: JobsContext,
  { name, version, input }: Pick<NewRun, 'name' | 'version' | 'input'>,
  isLoading?: boolean,
): Promise<void> {
  await siteCode.check({ workflow: { name, version }, value: input }, isLoading);
}

/** Queues a run. If its idempotency key or its id has been used for the same work, it returns the first run instead. */
export async function startRun(context: JobsContext, wanted: NewRun, alongside?: WritesFor): Promise<Run> {
  const { store, tables, nextId } = context;
  const { id, metadata } = checkShape(chosenSchema, wanted);
  const run = newRun(id ?? nextId(), wanted);
  if (metadata && Object.keys(metadata).length > 0) run.metadata = metadata;
  const key = wanted.idempotencyKey === undefined ? undefined : digestOf(run.queue, wanted.idempotencyKey);
  const writes = [
    ...(key === undefined ? [] : [usingKey(context, key, run._id)]),
    ...(run.parent === null ? [] : [requiringParent(context, run.parent)]),
    tables.runs.inserting(run),
    ...indexingMetadata(context, run),
    ...(alongside?.(run) ?? []),
  ];

  try {
    await store.write(writes);
    return run;
  } catch (error) {
    if (!(error instanceof DuplicateId)) throw error;
    const used = key === undefined ? undefined : await tables.keys.get(key);
    const first = await tables.runs.get(used?.run ?? run._id);
    if (!first) throw new AppError(409, 'The run that had this id or key was being deleted. Try again.');
    if (used || isSameWork(first, run)) return first;
    const other =
      first.queue === run.queue ? 'with a different input' : `of the ${first.kind} "${first.name}"`;
    throw new AppError(409, `The id "${run._id}" belongs to a run ${other}.`);
  }
}

function isSameWork(a: Run, b: Run): boolean {
  return a.queue === b.queue && isDeepStrictEqual(JSON.parse(a.input), JSON.parse(b.input));
}

/** Code that is still in flight when its run is canceled or deleted must leave no child behind. */
function requiringParent({ tables }: JobsContext, id: string): Write {
  return tables.runs.upserting(id, (parent) => {
    if (parent && !hasEnded(parent)) return parent;
    throw new AppError(409, `The run ${id} has ended, and can start no child.`);
  });
}
