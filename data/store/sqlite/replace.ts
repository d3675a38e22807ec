import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { renameDurably } from '../../io/rename-durably.ts';
import type { Piece } from '../piece.ts';
import { STORE_FORMAT, type Store, type StoredDocument } from '../contract.ts';
import { diskFull, notEmpty } from '../failures.ts';
import { markFormat, openDatabase } from './database.ts';
import { enterFolder, fileIn } from './folder.ts';
import { readSnapshot } from './snapshot.ts';
import { openSqliteStore } from './store.ts';

/** Builds a new database beside the old one, and renames it into place. With `force`, the old may be damaged. */
export async function replaceStore(
  dataFolder: string,
  pieces: AsyncIterable<Piece>,
  force: boolean,
): Promise<void> {
  const leave = enterFolder(dataFolder, true);
  const [file, aside] = [fileIn(dataFolder), join(dataFolder, 'restoring')];
  const clearAside = (): Promise<void> => rm(aside, { recursive: true, force: true });
  try {
    if (!force && existsSync(file) && (await holdsAnything(dataFolder))) throw notEmpty(file);
    await clearAside();
    const store = openSqliteStore(aside);
    const format = await fill(store, pieces).finally(() => store.close());
    // A new database is marked with the latest format, but what it was filled with may be older.
    const database = openDatabase(aside);
    markFormat(database, format);
    database.close();
    // Closing checkpoints the write-ahead log, and fails silently when the disk is full.
    if (existsSync(`${fileIn(aside)}-wal`)) throw diskFull(undefined);
    // The old write-ahead log would be replayed into the new database.
    for (const suffix of ['-wal', '-shm']) await rm(file + suffix, { force: true });
    await renameDurably(fileIn(aside), file);
  } finally {
    await clearAside();
    leave();
  }
}

async function holdsAnything(dataFolder: string): Promise<boolean> {
  for await (const { kind } of readSnapshot(dataFolder)) if (kind !== 'format') return true;
  return false;
}

/** Gives the format of the pieces. */
async function fill(store: Store, pieces: AsyncIterable<Piece>): Promise<number> {
  let format = STORE_FORMAT;
  for await (const piece of pieces) {
    if (piece.kind === 'format') format = piece.format;
    else if (piece.kind === 'blob') await store.blobs.put(piece.id, piece.bytes);
    else if (piece.kind === 'indexes')
      for (const index of piece.indexes) await store.ensureIndex(piece.table, index);
    else {
      const documents = piece.texts.map((text) => JSON.parse(text) as StoredDocument);
      await store.write([{ kind: 'insert', table: piece.table, documents }]);
    }
  }
  return format;
}
