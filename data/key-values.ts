import type { DataReads } from './cache/reads.ts';
import { AppError } from './errors.ts';
import { allOf, equals, noneOf, orderBy, where, type Filter } from './query/tree.ts';
import type { Store, Table, Write } from './store/contract.ts';
import { documentsOf } from './store/documents.ts';

export interface KeyValue {
  key: string;
  value: string;
  /** The expiry time in milliseconds since 1970, or null for a key that never expires. */
  expiresAt: number | null;
}

export interface KeyOptions {
  keyspace?: string | undefined;
}

export interface KeyWriteOptions extends KeyOptions {
  /** Gives the writes that commit with a change of so many keys. It is not called if there is nothing to delete. */
  alongside?: (count: number) => Write[];
}

interface ExpiringKeyOptions extends KeyOptions {
  ttlMs?: number | undefined;
}

/** A key-value store of text. An expired key is never returned, whether or not it has been swept yet. */
export interface KeyValues {
  get(key: string, options?: KeyOptions & { reads?: DataReads | undefined }): Promise<KeyValue | undefined>;
  set(key: string, value: string, options?: ExpiringKeyOptions & KeyWriteOptions): Promise<void>;
  /**
   * Updates a value atomically, as `increment` does. `change` must be pure, since it may be called again after a
   * conflict.
   */
  update(
    key: string,
    change: (value: string | undefined) => string,
    options?: ExpiringKeyOptions,
  ): Promise<void>;
  /** `update`, as a write for a batch, which fails if `change` throws. */
  updating(key: string, change: (value: string | undefined) => string, options?: ExpiringKeyOptions): Write;
  /** The time to live counts from the key's creation. */
  increment(key: string, amount: number, options?: ExpiringKeyOptions): Promise<KeyValue>;
  /** Streams the matching entries in batches, in key order. */
  list(prefix: string, options?: KeyOptions & { after?: string | undefined }): AsyncIterable<KeyValue[]>;
  /** Both of these return the number of keys removed. */
  delete(key: string, options?: KeyWriteOptions): Promise<number>;
  deleteAll(prefix: string, options?: KeyWriteOptions): Promise<number>;
  /** `delete`, as a write for a batch. */
  deleting(key: string, options?: KeyOptions): Write;
  /** Deletes expired keys, to free their space. */
  sweep(): Promise<void>;
}

interface Entry extends KeyValue {
  _id: string;
}

const MAX_KEY_BYTES = 1024;
const MAX_VALUE_BYTES = 4 * 1024 * 1024;
const SEPARATOR = '\u001f';
const LAST_CHARACTER = '\u{10ffff}';

export function createKeyValues(store: Store, table: Table): KeyValues {
  const entries = documentsOf<Entry>(store, table);
  const expired = (): Filter => where('expiresAt', { op: 'lte', value: Date.now() });
  const liveAnd = (filter: Filter): Filter => allOf(filter, noneOf(expired()));
  const ifLive = (entry: Entry | undefined): Entry | undefined =>
    entry && (entry.expiresAt === null || entry.expiresAt > Date.now()) ? entry : undefined;

  function putting(
    key: string,
    options: KeyOptions,
    change: (live: Entry | undefined) => Omit<KeyValue, 'key'>,
  ): Write {
    if (key === '') throw new AppError(400, 'A key may not be empty.');
    const id = idOf(key, options);
    return entries.upserting(id, (entry) => ({ _id: id, key, ...change(ifLive(entry)) }));
  }

  const updating: KeyValues['updating'] = (key, change, options = {}) => {
    const expiresAt = expiryOf(options);
    return putting(key, options, (live) => ({ value: checkedValue(key, change(live?.value)), expiresAt }));
  };
  const update: KeyValues['update'] = async (key, change, options) => {
    await entries.commit(updating(key, change, options));
  };

  async function alongsideDelete(filter: Filter, { alongside }: KeyWriteOptions): Promise<Write[]> {
    const count = alongside ? await store.count(table, filter) : 0;
    return alongside && count > 0 ? alongside(count) : [];
  }

  return {
    async get(key, options = {}) {
      const id = idOf(key, options);
      options.reads?.selection(table, { filter: equals('_id', id) });
      const entry = ifLive(await entries.get(id));
      options.reads?.until(entry?.expiresAt ?? Infinity);
      return entry && withoutId(entry);
    },
    async set(key, value, options) {
      await store.write([updating(key, () => value, options), ...(options?.alongside?.(1) ?? [])]);
    },
    update,
    updating,
    async increment(key, amount, options = {}) {
      if (!Number.isFinite(amount)) throw new AppError(400, `The amount to add to "${key}" is not a number.`);
      const expiresAt = expiryOf(options);
      const write = putting(key, options, (live) => {
        const sum = Number(live?.value ?? 0) + amount;
        if (!Number.isFinite(sum)) throw new AppError(400, `The key "${key}" does not hold a number.`);
        return { value: String(sum), expiresAt: live ? live.expiresAt : expiresAt };
      });
      return withoutId((await entries.commit(write)).documents[0] as Entry);
    },
    async *list(prefix, options = {}) {
      const { after } = options;
      const rest = after === undefined ? [] : [where('_id', { op: 'gt', value: idOf(after, options) })];
      const filter = allOf(startsWith(idOf(prefix, options)), ...rest);
      for await (const batch of store.find(table, { filter })) {
        const live = batch.flatMap((text) => ifLive(JSON.parse(text) as Entry) ?? []);
        if (live.length > 0) yield live.map(withoutId);
      }
    },
    async delete(key, options = {}) {
      const filter = liveAnd(equals('_id', idOf(key, options)));
      const others = await alongsideDelete(filter, options);
      const [deleted] = await store.write([entries.deleting(filter), ...others]);
      return deleted?.ids.length ?? 0;
    },
    deleting: (key, options = {}) => entries.deleting(idOf(key, options)),
    async deleteAll(prefix, options = {}) {
      const filter = liveAnd(startsWith(idOf(prefix, options)));
      return entries.deleteInBatches(filter, '_id', await alongsideDelete(filter, options));
    },
    async sweep() {
      if ((await entries.list({ filter: expired(), limit: 1 })).length === 0) return;
      await store.ensureIndex(table, { keys: [orderBy('expiresAt')] });
      await entries.deleteInBatches(expired(), 'expiresAt');
    },
  };
}

function idOf(key: string, { keyspace = '' }: KeyOptions): string {
  const id = keyspace + SEPARATOR + key;
  if (keyspace.includes(SEPARATOR) || /\0|\p{Surrogate}/u.test(id)) {
    throw new AppError(400, 'A key or its key space holds a control character or invalid Unicode.');
  }
  if (Buffer.byteLength(id) > MAX_KEY_BYTES + 1) {
    throw new AppError(400, `A key with its key space takes at most ${MAX_KEY_BYTES} bytes.`);
  }
  return id;
}

function checkedValue(key: string, value: string): string {
  if (/\p{Surrogate}/u.test(value)) throw new AppError(400, `The value of "${key}" is not valid Unicode.`);
  if (Buffer.byteLength(value) <= MAX_VALUE_BYTES) return value;
  throw new AppError(413, `The value of "${key}" exceeds the limit of ${MAX_VALUE_BYTES} bytes.`);
}

function expiryOf({ ttlMs }: ExpiringKeyOptions): number | null {
  if (ttlMs === undefined) return null;
  if (Number.isFinite(ttlMs) && ttlMs > 0) return Date.now() + ttlMs;
  throw new AppError(400, `A ttl is a number of milliseconds above 0, not ${ttlMs}.`);
}

function startsWith(prefix: string): Filter {
  const last = prefix + LAST_CHARACTER.repeat(MAX_KEY_BYTES / 4);
  return allOf(where('_id', { op: 'gte', value: prefix }), where('_id', { op: 'lte', value: last }));
}

function withoutId({ _id, ...entry }: Entry): KeyValue {
  return entry;
}
