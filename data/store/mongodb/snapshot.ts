import { isDeepStrictEqual } from 'node:util';
import type { Binary, ClientSession, Db, ObjectId } from 'mongodb';
import type { Piece } from '../piece.ts';
import { SnapshotLost, type Index, type Table } from '../contract.ts';
import { inGroups } from '../groups.ts';
import { isInSnapshotOf } from '../tables.ts';
import { BUCKET, inFolder } from './blobs.ts';
import { connect } from './connect.ts';
import { CODES, hasCode } from './errors.ts';
import { formatOf, requireStore } from './meta.ts';
import { collectionOf, isTableName, pathOf, tableOf } from './rows.ts';

/** Every read names one cluster time, for which MongoDB keeps the versions for a while. */
export async function* readSnapshot(url: string, siteId?: string): AsyncGenerator<Piece> {
  const db = await connect(url, requireStore);
  const session = db.client.startSession({ snapshot: true });
  try {
    // The list of collections cannot be read from a snapshot, so it is checked for changes instead.
    const collections = await collectionsIn(db, siteId);
    const format = await formatOf(db, session);
    if (!isDeepStrictEqual(await collectionsIn(db, siteId), collections)) throw changedMeanwhile();

    yield { kind: 'format', format };
    for (const name of collections.keys()) yield* readTable(db, tableOf(name), session);
    yield* readBlobs(db, session, siteId);

    const remaining = await collectionsIn(db, siteId);
    if ([...collections].some(([name, uuid]) => remaining.get(name) !== uuid)) throw changedMeanwhile();
  } catch (cause) {
    if (hasCode(cause, CODES.notFound, CODES.collectionChanged)) throw changedMeanwhile();
    if (!hasCode(cause, CODES.snapshotTooOld)) throw cause;
    const fix = 'Raise minSnapshotHistoryWindowInSeconds on its members.';
    throw new Error(`Reading the store took longer than MongoDB keeps a snapshot. ${fix}`, { cause });
  } finally {
    await session.endSession();
    await db.client.close();
  }
}

function changedMeanwhile(): SnapshotLost {
  return new SnapshotLost('Collections kept being made or dropped while the store was read. Try again.');
}

/** Each collection's UUID, by its name. */
async function collectionsIn(db: Db, siteId: string | undefined): Promise<Map<string, string>> {
  const all = await db.listCollections({}, { nameOnly: false }).toArray();
  const tables = all
    .filter(({ name }) => isTableName(name) && isInSnapshotOf(siteId, tableOf(name)))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  return new Map(tables.map(({ name, info }) => [name, String(info?.uuid)]));
}

async function* readTable(db: Db, table: Table, session: ClientSession): AsyncGenerator<Piece> {
  const collection = collectionOf(db, table);
  const documents = collection
    .find({}, { session, sort: { _id: 1 }, batchSize: 1000 })
    .map((row) => JSON.stringify(row.document));
  for await (const texts of inGroups(documents)) yield { kind: 'documents', table, texts };

  const indexes: Index[] = [];
  for (const { key } of await collection.indexes()) {
    const keys = Object.entries(key).flatMap(([field, direction]) => {
      const path = pathOf(field);
      return path && (direction === 1 || direction === -1) ? [{ path, direction } as const] : [];
    });
    // A collated index is left out, since the first sort after a restore builds it again.
    if (keys.length > 1 && keys.length === Object.keys(key).length) indexes.push({ keys });
  }
  if (indexes.length > 0) yield { kind: 'indexes', table, indexes };
}

async function* readBlobs(db: Db, session: ClientSession, siteId: string | undefined): AsyncGenerator<Piece> {
  const files = db.collection<{ filename: string; length: number }>(`${BUCKET}.files`);
  const chunks = db.collection<{ files_id: ObjectId; data: Binary }>(`${BUCKET}.chunks`);
  let lastName: string | undefined;
  const wanted = siteId === undefined ? {} : inFolder(siteId);
  // Newest first: for a moment, a blob that is put again has two files.
  for await (const file of files.find(wanted, { session, sort: { filename: -1, uploadDate: -1 } })) {
    if (file.filename === lastName) continue;
    lastName = file.filename;
    const bytes = chunks.find({ files_id: file._id }, { session, sort: { n: 1 }, batchSize: 8 });
    yield {
      kind: 'blob',
      id: file.filename,
      size: file.length,
      bytes: bytes.map(({ data }) => data.value()),
    };
  }
}
