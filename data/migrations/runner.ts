import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../errors.ts';
import type { Json } from '../json.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf, type Documents } from '../store/documents.ts';
import { serverTable } from '../store/tables.ts';
import type { Migration } from './migrations.ts';

/** How far a store has been migrated. It is an ordinary document, so a backup holds it too. */
interface Progress {
  _id: 'progress';
  /** The format that all of the data has reached. */
  format: number;
  /** JSON text: where the migration to the next format goes on. */
  cursor: string;
  /** The node that holds the lease, which it renews by raising `heartbeat`. */
  owner: string | null;
  heartbeat: number;
}

export interface RunnerOptions {
  migrations: readonly Migration[];
  log: (message: string) => void;
  /** A lease that has not been renewed for this long is taken over. */
  leaseMs?: number | undefined;
}

const DEFAULT_LEASE_MS = 10_000;
const POLL_MS = 100;

class LeaseLost extends Error {}

export function latestFormatOf(migrations: readonly Migration[]): number {
  return migrations.length + 1;
}

/** The format that a store's data has reached, and whether a migration to the next one has begun. */
export async function migrationStateOf(store: Store): Promise<{ format: number; hasBegun: boolean }> {
  // The store's own mark is raised only once the progress exists, so it has to be read first.
  const marked = await store.format();
  const progress = await progressIn(store).get('progress');
  const format = progress?.format ?? marked;
  return { format, hasBegun: marked > format };
}

/** Brings a store to the latest format. One node does the work under a lease, and the others wait for it. */
export async function migrate(store: Store, options: RunnerOptions): Promise<void> {
  const { migrations, log, leaseMs = DEFAULT_LEASE_MS } = options;
  const latest = latestFormatOf(migrations);
  const { format } = await migrationStateOf(store);
  if (format >= latest) return;

  const table = progressIn(store);
  const first: Progress = { _id: 'progress', format, cursor: 'null', owner: null, heartbeat: 0 };
  await table.commit(table.upserting('progress', (current) => current ?? first));
  // From here on, earlier releases refuse the store, so none of them reads half-migrated data.
  await store.raiseFormat(latest);

  // A lease is timed on this node's clock alone, so the nodes' clocks need not agree.
  let seen: { heartbeat: number; at: number } | undefined;
  for (;;) {
    const progress = (await table.get('progress')) ?? first;
    if (progress.format >= latest) return;
    const isHeld = progress.owner !== null && !store.isExclusive;
    if (isHeld && !seen) log('Another node is migrating the store. Waiting for it.');
    if (seen?.heartbeat !== progress.heartbeat)
      seen = { heartbeat: progress.heartbeat, at: performance.now() };

    if (isHeld && performance.now() - seen.at < leaseMs) {
      await sleep(POLL_MS);
      continue;
    }
    await runUnderLease(store, progress, { ...options, leaseMs }).catch((error: unknown) => {
      if (!(error instanceof LeaseLost)) throw error;
    });
  }
}

async function runUnderLease(
  store: Store,
  found: Progress,
  { migrations, log, leaseMs }: RunnerOptions & { leaseMs: number },
): Promise<void> {
  const table = progressIn(store);
  const owner = randomUUID();
  /** Fails the batch that it is in, unless the lease is as expected. A node that was taken over thus writes nothing. */
  const saving = (
    changes: Partial<Progress>,
    isExpected = (current: Progress) => current.owner === owner,
  ): Write =>
    table.upserting('progress', (current) => {
      if (!current || !isExpected(current)) throw new LeaseLost();
      return { ...current, ...changes, heartbeat: current.heartbeat + 1 };
    });

  await store.write([saving({ owner }, ({ heartbeat }) => heartbeat === found.heartbeat)]);
  // If a renewal fails, the next batch finds out why.
  const renewing = setInterval(() => void store.write([saving({})]).catch(() => undefined), leaseMs / 4);
  let { format } = found;
  let cursor = JSON.parse(found.cursor) as Json;
  try {
    for (const migration of migrations.slice(format - 1)) {
      log(`Migrating the store to format ${format + 1}: ${migration.description}`);
      for (let batch; (batch = await migration.nextBatch(store, cursor)); cursor = batch.cursor) {
        await store.write([saving({ cursor: JSON.stringify(batch.cursor) }), ...batch.writes]);
      }
      await store.write([saving({ format: format + 1, cursor: 'null' })]);
      [format, cursor] = [format + 1, null];
    }
  } catch (cause) {
    if (cause instanceof LeaseLost) throw cause;
    const advice = 'It goes on from where it stopped at the next start.';
    throw new Error(`The migration to format ${format + 1} failed: ${messageOf(cause)} ${advice}`, { cause });
  } finally {
    clearInterval(renewing);
    // If this fails, the lease runs out by itself.
    await store.write([saving({ owner: null })]).catch(() => undefined);
  }
}

function progressIn(store: Store): Documents<Progress> {
  return documentsOf(store, serverTable('migration'));
}
