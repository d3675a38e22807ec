import type { Fields } from '../../../protocol/messages.ts';
import type { Runtime } from '../../runtime.ts';
import { filterOf, findArguments, type FindOptions } from './find-options.ts';
import { RecordCursor } from './record-cursor.ts';
import { batchesOf } from './result-stream.ts';
import { queryForOne, wireQuery } from './wire-query.ts';

type StoredRecord = Fields & { _id: string };

/** The methods that take a collection's name first. */
interface RecordMethods {
  insertOne: (collection: string, record: unknown) => Promise<StoredRecord>;
  insertMany: (collection: string, records: unknown[]) => Promise<StoredRecord[]>;
  getOne: (collection: string, idOrQuery: unknown, options?: FindOptions) => Promise<StoredRecord>;
  findOne: RecordMethods['getOne'];
  findOneOrNull: (
    collection: string,
    idOrQuery: unknown,
    options?: FindOptions,
  ) => Promise<StoredRecord | null>;
  getMany: (collection: string, query?: unknown, options?: FindOptions) => RecordCursor<StoredRecord>;
  find: RecordMethods['getMany'];
  count: (collection: string, query?: unknown) => Promise<number>;
  updateOne: (
    collection: string,
    idOrQuery: unknown,
    update: unknown,
    ...options: (Pagehook.Upsert | undefined)[]
  ) => Promise<StoredRecord>;
  replaceOne: (
    collection: string,
    idOrQuery: unknown,
    record: unknown,
    options?: Pagehook.Upsert,
  ) => Promise<StoredRecord>;
  removeOne: (collection: string, idOrQuery: unknown) => Promise<StoredRecord>;
  updateMany: (
    collection: string,
    query: unknown,
    update: unknown,
  ) => Promise<{ count: number; modifiedCount: number }>;
  removeMany: (collection: string, query?: unknown) => Promise<{ count: number; deletedCount: number }>;
  createCollection: (collection: string, options?: { schema?: unknown }) => Promise<{ name: string }>;
  createIndex: (collection: string, fields: string | string[] | Fields) => Promise<void>;
  setSchema: (collection: string, schema: unknown) => Promise<void>;
  createSchema: RecordMethods['setSchema'];
  getSchema: (collection: string) => Promise<unknown>;
  removeSchema: (collection: string) => Promise<void>;
}

type BoundMethods = Record<keyof RecordMethods, (...args: unknown[]) => unknown>;

export interface Database extends RecordMethods {
  /** The same methods, with the name filled in. */
  collection: (name: string) => BoundMethods;
  batch: (writes: unknown) => Promise<Fields[]>;
}

/** `Cloud.db` */
export function createDatabase(runtime: Runtime): Database {
  const methods = recordMethods(runtime);
  const listed = Object.entries(methods) as [string, (...args: unknown[]) => unknown][];
  return {
    ...methods,
    collection: (name) =>
      Object.fromEntries(
        listed.map(([key, method]) => [key, (...args: unknown[]) => method(name, ...args)]),
      ) as BoundMethods,
    // The host validates the list, and words the error if it is not one.
    batch: async (writes) =>
      (await runtime.ask('records.batch', {
        writes: Array.isArray(writes) ? writes.map(wireWrite) : writes,
      })) as Fields[],
  };
}

function wireWrite(write: Fields | null): Fields | null {
  return write?.if === undefined ? write : { ...write, if: wireQuery(write.if) };
}

function recordMethods(runtime: Runtime): RecordMethods {
  const { ask } = runtime;

  const findOneOrNull: RecordMethods['findOneOrNull'] = async (collection, idOrQuery, options = {}) => {
    const { query, hints } = findArguments(queryForOne(idOrQuery), { ...options, limit: 1 });
    return (
      ((await ask('records.scan', { collection, query, hints })).items[0] as StoredRecord | undefined) ?? null
    );
  };
  const getOne: RecordMethods['getOne'] = async (collection, idOrQuery, options) =>
    requireFound(await findOneOrNull(collection, idOrQuery, options), collection, idOrQuery);
  const getMany: RecordMethods['getMany'] = (collection, query, options) =>
    new RecordCursor((chained) =>
      batchesOf(runtime, () => {
        const { query: filter, hints } = findArguments(query, options);
        return ask('records.scan', { collection, query: filter, hints: { ...hints, ...chained } });
      }),
    ) as RecordCursor<StoredRecord>;
  const insertMany: RecordMethods['insertMany'] = async (collection, records) =>
    (await ask('records.insert', { collection, records })) as StoredRecord[];
  const setSchema: RecordMethods['setSchema'] = async (collection, jsonSchema) =>
    ask('collections.define', { collection, jsonSchema });

  return {
    insertOne: async (collection, record) => (await insertMany(collection, [record]))[0] as StoredRecord,
    insertMany,
    getOne,
    findOne: getOne,
    findOneOrNull,
    getMany,
    find: getMany,
    count: async (collection, query) => ask('records.count', { collection, query: filterOf(query) }),
    async updateOne(collection, idOrQuery, update, ...options) {
      const upsert = options.some((option) => option?.upsert);
      const write = ask('records.update', { collection, query: queryForOne(idOrQuery), update, upsert });
      return requireFound(await write, collection, idOrQuery);
    },
    async replaceOne(collection, idOrQuery, record, options) {
      const write = ask('records.replace', {
        collection,
        query: queryForOne(idOrQuery),
        record,
        upsert: options?.upsert,
      });
      return requireFound(await write, collection, idOrQuery);
    },
    removeOne: async (collection, idOrQuery) =>
      requireFound(
        await ask('records.remove', { collection, query: queryForOne(idOrQuery) }),
        collection,
        idOrQuery,
      ),
    async updateMany(collection, query, update) {
      const count = await ask('records.updateMany', { collection, query: filterOf(query), update });
      return { count, modifiedCount: count };
    },
    async removeMany(collection, query) {
      const count = await ask('records.removeMany', { collection, query: filterOf(query) });
      return { count, deletedCount: count };
    },
    async createCollection(collection, options) {
      await ask('collections.define', { collection, jsonSchema: options?.schema });
      return { name: collection };
    },
    async createIndex(collection, fields) {
      const index =
        typeof fields === 'string' || Array.isArray(fields) ? [fields].flat() : Object.keys(fields);
      await ask('collections.define', { collection, index });
    },
    setSchema,
    createSchema: setSchema,
    getSchema: async (collection) => ask('collections.schema', { collection }),
    removeSchema: async (collection) => setSchema(collection, null),
  };
}

function requireFound(record: Fields | null, collection: string, idOrQuery: unknown): StoredRecord {
  if (record) return record as StoredRecord;
  // The message omits a query, since it may hold a secret.
  const sought = typeof idOrQuery === 'string' ? `with the id "${idOrQuery}"` : 'that matches';
  const error = new Error(`Not found: the collection "${collection}" has no record ${sought}.`);
  throw Object.assign(error, { name: 'NotFoundError', status: 404 });
}
