import type { Fields } from '../../protocol/messages.ts';
import type { Database } from '../native/data/db.ts';
import type { FindOptions } from '../native/data/find-options.ts';
import type { Native } from '../native/native.ts';
import { RecordCursor } from '../native/data/record-cursor.ts';
import type { Runtime } from '../runtime.ts';
import { searchOf, translated } from './queries.ts';
import { createQueueMethods } from './queue.ts';

type Method = (collection: string, ...args: never[]) => unknown;

/** `Datastore`, which the package knows as `DB`: `Cloud.db`, `Cloud.kv` and the queue behind one `open()`. */
export function createDatastore(runtime: Runtime, { db, kv }: Native): { open: () => Promise<Fields> } {
  const { collection: _collection, batch, ...native } = db;
  const records: Record<string, Method> = { ...native, ...readMethods(db), ...writeMethods(db) };
  const connection = {
    ...records,
    ...kv,
    ...createQueueMethods(runtime, db),
    batch,
    collection: (name: string) =>
      Object.fromEntries(Object.entries(records).map(([key, method]) => [key, method.bind(undefined, name)])),
  };
  // Programs use what `open` gives both with and without awaiting it.
  return { open: () => Object.assign(Promise.resolve(connection), connection) };
}

function readMethods(db: Database): Record<string, Method> {
  async function* batches(collection: string, query: Fields, options: FindOptions): AsyncGenerator<Fields[]> {
    const isWhole = Object.values(options.hints?.$fields ?? {}).every((isShown) => !isShown);
    for await (const batch of db.getMany(collection, query, options).batches()) {
      yield isWhole ? batch.map(asWritten) : batch;
    }
  }
  async function* counted(collection: string, query: Fields): AsyncGenerator<Fields[]> {
    yield [{ count: await db.count(collection, { filter: query }) }];
  }
  function getMany(collection: string, second?: unknown, third?: FindOptions): RecordCursor<Fields> {
    const { query, options, isCount } = searchOf(second, third);
    return new RecordCursor((chained) =>
      isCount
        ? counted(collection, query)
        : batches(collection, query, { hints: { ...options.hints, ...chained } }),
    );
  }
  const getOne = async (collection: string, query: unknown, options?: FindOptions): Promise<Fields> =>
    asWritten(await db.getOne(collection, translated(query), options));

  return {
    ...{ getMany, find: getMany, getOne, findOne: getOne },
    async findOneOrNull(collection, query: unknown, options?: FindOptions) {
      const record = await db.findOneOrNull(collection, translated(query), options);
      return record && asWritten(record);
    },
    count: async (collection, query: unknown) => db.count(collection, translated(query)),
  };
}

function writeMethods(db: Database): Record<string, Method> {
  return {
    insertOne: async (collection, record: unknown) => asWritten(await db.insertOne(collection, record)),
    insertMany: async (collection, records: unknown[]) =>
      (await db.insertMany(collection, records)).map(asWritten),
    updateOne: async (collection, query: unknown, update: Fields, ...rest: Fields[]) =>
      asWritten(await db.updateOne(collection, translated(query), withOperators(update, rest[0]), ...rest)),
    updateMany: async (collection, query: unknown, update: Fields, operators?: Fields) =>
      db.updateMany(collection, translated(query), withOperators(update, operators)),
    replaceOne: async (collection, query: unknown, record: unknown, options?: Fields) =>
      asWritten(await db.replaceOne(collection, translated(query), record, options)),
    async replaceMany(collection, query: unknown, record: Fields) {
      const matches = await db.getMany(collection, translated(query), { projection: { _id: 1 } }).toArray();
      for (const { _id } of matches) await db.replaceOne(collection, _id, { ...record, _id });
      return { count: matches.length, modifiedCount: matches.length };
    },
    removeOne: async (collection, query: unknown) =>
      asWritten(await db.removeOne(collection, translated(query))),
    removeMany: async (collection, query: unknown) => db.removeMany(collection, translated(query)),
  };
}

/** On codehooks.io a record gains only its `_id`. With more, a strict schema would refuse what a client read. */
function asWritten({ _created, _changed, _createdby, _changedby, _version, ...record }: Fields): Fields {
  return record;
}

/** Operators may also follow the fields to set, as an argument of their own. */
function withOperators(update: Fields, next: Fields | null | undefined): Fields {
  const operators = Object.entries(next ?? {}).filter(([name]) => name.startsWith('$'));
  return operators.length === 0 ? update : { ...update, ...Object.fromEntries(operators) };
}
