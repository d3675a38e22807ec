import { createMutex } from '../async/mutex.ts';
import type { WriteParticipant } from '../collections/write/participants/contract.ts';
import { AppError } from '../errors.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { createUsageMeter, type StorageUsage } from './usage.ts';

type Chunks = AsyncIterable<Uint8Array>;

/** A bound on what a site stores. It is kept outside site.json, so that no push can raise it. */
export interface StorageQuota {
  /** Null if the site has no quota. */
  megabytes(): Promise<number | null>;
  setting(megabytes: number | null): Write;
  usage(): Promise<StorageUsage>;
  /** Counts what is about to be stored, and fails with 507 if it does not fit. Without a quota, `sizeOf` is not called. */
  admit(sizeOf: () => number): Promise<void>;
  /** As `admit`, for each chunk of an upload on its way to `put`. */
  admitUpload(chunks: Chunks, put: (chunks: Chunks) => Promise<number>): Promise<number>;
  close(): void;
}

/** As the admin shows sizes. */
const MB = 1_000_000;
/** Updates and other nodes' writes are not counted as they happen, so a measurement is trusted only for this long. */
const MAX_AGE_MS = 60_000;
/** A site that is slow to measure spends at most a tenth of the time on it. */
const SLOW_MEASUREMENT_MS = 1000;
const PAUSE_FACTOR = 10;
const TYPICAL_WRITE_BYTES = 4096;

export function createStorageQuota(store: Store, siteId: string): StorageQuota {
  const quotas = documentsOf<{ _id: 'storage'; megabytes: number }>(store, siteTable(siteId, 'quota'));
  const meter = createUsageMeter(store, siteId);
  const measuring = createMutex();
  let last: { usage: StorageUsage; startedAt: number; pausedUntil: number } | undefined;
  /** The bytes that were let in since the last measurement, and those of unfinished uploads, which none sees. */
  let [admitted, arriving] = [0, 0];
  const limit = cacheUntilChanged(store, [quotas.table], async () => {
    // Nothing was counted while there was no quota.
    last = undefined;
    return (await quotas.get('storage'))?.megabytes ?? null;
  });

  function usage(): Promise<StorageUsage> {
    const askedAt = performance.now();
    return measuring.run(async () => {
      if (last && (last.startedAt >= askedAt || askedAt < last.pausedUntil)) return last.usage;
      const [startedAt, admittedBefore] = [performance.now(), admitted];
      const measured = await meter.measure();
      const ms = performance.now() - startedAt;
      const pausedUntil = ms > SLOW_MEASUREMENT_MS ? startedAt + ms * PAUSE_FACTOR : 0;
      last = { usage: measured, startedAt, pausedUntil };
      admitted -= admittedBefore;
      return measured;
    });
  }

  /** Calls `reserve` in the same turn as the check, so that concurrent callers cannot take the same room. */
  async function makeRoom(megabytes: number, bytes: number, reserve: () => void): Promise<void> {
    const fits = (): boolean => (last?.usage.total ?? 0) + admitted + arriving + bytes <= megabytes * MB;
    // Something may have been deleted, so nothing is refused on an estimate alone.
    if (!last || performance.now() - last.startedAt > MAX_AGE_MS || !fits()) await usage();
    if (!fits()) throw quotaExceeded(megabytes);
    reserve();
  }

  return {
    usage,
    megabytes: limit.current,
    setting: (megabytes) =>
      megabytes === null ? quotas.deleting('storage') : quotas.putting({ _id: 'storage', megabytes }),
    async admit(sizeOf) {
      const megabytes = await limit.current();
      if (megabytes === null) return;
      const bytes = sizeOf();
      await makeRoom(megabytes, bytes, () => (admitted += bytes));
    },
    async admitUpload(chunks, put) {
      const megabytes = await limit.current();
      if (megabytes === null) return put(chunks);
      let bytes = 0;
      async function* counted(room: number): AsyncGenerator<Uint8Array> {
        for await (const chunk of chunks) {
          await makeRoom(room, chunk.length, () => (arriving += chunk.length));
          bytes += chunk.length;
          yield chunk;
        }
      }
      try {
        const size = await put(counted(megabytes));
        admitted += size;
        return size;
      } finally {
        arriving -= bytes;
      }
    },
    close() {
      limit.close();
      meter.close();
    },
  };
}

function quotaExceeded(megabytes: number): AppError {
  return new AppError(
    507,
    `This was not stored, because it exceeds the site's storage quota (${megabytes} MB).`,
  );
}

/** Refuses new records. Updates, drafts and restores from the trash go on working, so that no editor loses work. */
export function recordsWithin(quota: StorageQuota): WriteParticipant {
  return {
    appliesTo: ({ verb, origin }, { action }) =>
      verb === 'POST' && origin !== 'undo' && action !== 'restored',
    async plan(_context, { pendingWrites }) {
      await quota.admit(() => Buffer.byteLength(JSON.stringify(pendingWrites.map(({ record }) => record))));
      return {};
    },
  };
}

/** A view of a store in which uploads count towards the quota as they arrive. */
export function uploadsWithin(quota: StorageQuota, store: Store): Store {
  const put: Store['blobs']['put'] = (id, bytes, options) =>
    options?.isDerived
      ? store.blobs.put(id, bytes)
      : quota.admitUpload(bytes, (chunks) => store.blobs.put(id, chunks));
  return { ...store, blobs: { ...store.blobs, put } };
}

/** A view of a store that only deletes once the quota is used up. The size of an upsert is not known beforehand. */
export function writesWithin(quota: StorageQuota, store: Store): Store {
  return {
    ...store,
    async write(writes) {
      if (writes.some(({ kind }) => kind !== 'delete')) await quota.admit(() => TYPICAL_WRITE_BYTES);
      return store.write(writes);
    },
  };
}
