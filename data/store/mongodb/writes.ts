import type { ClientSession, Collection, Db } from 'mongodb';
import type { Filter } from '../../query/tree.ts';
import { DuplicateId, type StoredDocument, type Table, type Write } from '../contract.ts';
import { changed, outcomeOf, outcomeOfDelete, type Outcome } from '../outcome.ts';
import { toMongoFilter } from './filters.ts';
import type { Identity } from './identity.ts';
import { createInserter, withinSizeLimit } from './inserts.ts';
import { select } from './reads.ts';
import { collectionOf, rowOf, type Row } from './rows.ts';
import type { SortFields } from './sort-fields.ts';

const DELETE_BATCH = 5000;

/** Another writer changed the document between the read and the write. */
export class Conflict extends Error {}

export interface Attempt {
  /** Without a session, the write may touch one document at most. */
  session?: ClientSession;
  sortHere?: boolean;
  /** Called with the number of rows before they are written. */
  countRows?: (rows: number) => void;
}

export function createWriter(
  db: Db,
  identity: Identity,
  sortFields: SortFields,
): (write: Write, attempt: Attempt) => Promise<Outcome> {
  const insert = createInserter();
  const nextRow = (table: Table, document: StoredDocument): Row =>
    withinSizeLimit(Object.assign(rowOf(document, identity.nextRevision()), sortFields.of(table, document)));

  async function replace(
    table: Table,
    rows: Row[],
    change: (current: StoredDocument) => StoredDocument,
    { session, countRows }: Attempt,
  ): Promise<StoredDocument[]> {
    const documents: StoredDocument[] = [];
    const operations = rows.map(({ _id, revision, document }) => {
      const next = changed(_id, document, change);
      documents.push(next);
      return { replaceOne: { filter: { _id, revision }, replacement: nextRow(table, next) } };
    });
    if (rows.length === 0) return [];
    countRows?.(rows.length);
    const { matchedCount } = await collectionOf(db, table).bulkWrite(operations, { session });
    if (matchedCount !== rows.length) throw new Conflict();
    return documents;
  }

  return async (write, attempt) => {
    const { table } = write;
    const { session, countRows } = attempt;
    const collection = collectionOf(db, table);
    const update = async (
      rows: Row[],
      change: (current: StoredDocument) => StoredDocument,
    ): Promise<Outcome> =>
      outcomeOf('update', table, await replace(table, rows, change, attempt), (index) =>
        JSON.stringify(rows[index]?.document),
      );
    switch (write.kind) {
      case 'insert':
        countRows?.(write.documents.length);
        await insert(
          collection,
          write.documents.map((document) => nextRow(table, document)),
          session,
        );
        return outcomeOf('insert', table, write.documents);
      case 'update': {
        const rows: Row[] = [];
        for await (const batch of select(collection, write.selection, attempt)) rows.push(...batch);
        return update(rows, write.change);
      }
      case 'upsert': {
        const row = await collection.findOne({ _id: write.id }, { session });
        if (row) return update([row], write.change);
        const document = changed(write.id, undefined, write.change);
        await insert(collection, [nextRow(table, document)], session).catch((error: unknown) => {
          throw error instanceof DuplicateId ? new Conflict() : error;
        });
        return outcomeOf('insert', table, [document]);
      }
      case 'delete':
        return remove(collection, table, write.filter, attempt);
    }
  };
}

async function remove(
  collection: Collection<Row>,
  table: Table,
  filter: Filter,
  { session, countRows }: Attempt,
): Promise<Outcome> {
  const rows = collection.find(toMongoFilter(filter), { session, projection: { _id: 1 }, sort: { _id: 1 } });
  const ids = (await rows.toArray()).map(({ _id }) => _id);
  countRows?.(ids.length);
  if (ids.length === 1) {
    const row = await collection.findOneAndDelete({ _id: { $in: ids } }, { session });
    return outcomeOfDelete(table, ids, row ? JSON.stringify(row.document) : undefined);
  }
  for (let start = 0; start < ids.length; start += DELETE_BATCH) {
    await collection.deleteMany({ _id: { $in: ids.slice(start, start + DELETE_BATCH) } }, { session });
  }
  return outcomeOfDelete(table, ids);
}
