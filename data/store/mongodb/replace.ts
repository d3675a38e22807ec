import { pipeline } from 'node:stream/promises';
import { GridFSBucket, type Db } from 'mongodb';
import type { Piece } from '../piece.ts';
import { STORE_FORMAT, type StoredDocument } from '../contract.ts';
import { notEmpty } from '../failures.ts';
import { BUCKET } from './blobs.ts';
import { connect } from './connect.ts';
import { createIdentity } from './identity.ts';
import { createIndex } from './indexes.ts';
import { withinSizeLimit } from './inserts.ts';
import { metaOf } from './meta.ts';
import { collectionOf, isTableName, OWN_PREFIX, rowOf, type Row } from './rows.ts';

const ASIDE = `${OWN_PREFIX}restoring.`;
/** Secondaries may fall well behind a restore. */
const MAJORITY_WAIT_MS = 120_000;

/** Fills collections under other names, and then renames them into place. Collections that are not ours stay. */
export async function replaceStore(url: string, pieces: AsyncIterable<Piece>, force: boolean): Promise<void> {
  const db = await connect(url, (connected) => Promise.resolve(connected), { wtimeoutMS: MAJORITY_WAIT_MS });
  const isInUse = (name: string): boolean => isTableName(name) || name.startsWith(BUCKET);
  const isAside = (name: string): boolean => name.startsWith(ASIDE);
  const named = async (test: (name: string) => boolean): Promise<string[]> =>
    (await db.listCollections({}, { nameOnly: true }).toArray()).map(({ name }) => name).filter(test);
  const drop = async (test: (name: string) => boolean): Promise<void> => {
    for (const name of await named(test)) await db.dropCollection(name);
  };

  try {
    for (const name of force ? [] : await named(isInUse)) {
      if (await db.collection(name).findOne()) throw notEmpty(db.databaseName);
    }
    await drop(isAside);
    const version = await fillAside(db, pieces);

    const meta = metaOf(db);
    await meta.replaceOne({ _id: 'format' }, { version, isSwapping: true }, { upsert: true });
    await drop(isInUse);
    for (const name of await named(isAside))
      await db.renameCollection(name, name.slice(ASIDE.length), { dropTarget: true });
    await meta.replaceOne({ _id: 'format' }, { version });
  } catch (error) {
    // If this fails too, the next restore does it.
    await drop(isAside).catch(() => undefined);
    throw error;
  } finally {
    await db.client.close();
  }
}

/** Gives the format of the pieces. */
async function fillAside(db: Db, pieces: AsyncIterable<Piece>): Promise<number> {
  const bucket = new GridFSBucket(db, { bucketName: ASIDE + BUCKET });
  const { nextRevision } = createIdentity();
  let format = STORE_FORMAT;
  for await (const piece of pieces) {
    if (piece.kind === 'format') {
      format = piece.format;
      continue;
    }
    if (piece.kind === 'blob') {
      await pipeline(piece.bytes, bucket.openUploadStream(piece.id));
      continue;
    }
    const collection = db.collection<Row>(ASIDE + collectionOf(db, piece.table).collectionName);
    if (piece.kind === 'indexes') for (const index of piece.indexes) await createIndex(collection, index);
    else {
      const documents = piece.texts.map((text) => JSON.parse(text) as StoredDocument);
      await collection.insertMany(
        documents.map((document) => withinSizeLimit(rowOf(document, nextRevision()))),
      );
    }
  }
  return format;
}
