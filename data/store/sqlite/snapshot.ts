import { existsSync } from 'node:fs';
import { Readable } from 'node:stream';
import type { Database, Statement } from 'better-sqlite3';
import type { Piece } from '../piece.ts';
import type { Index, Table } from '../contract.ts';
import { refuseNewerFormat } from '../failures.ts';
import { inGroups } from '../groups.ts';
import { blobRangeOf, isInSnapshotOf } from '../tables.ts';
import { sqlNameOf } from './catalog.ts';
import { formatOf } from './database.ts';
import { Sqlite } from './driver.ts';
import { cannotOpen, fileIn } from './folder.ts';

/** One read transaction on a connection of its own, which in WAL mode blocks no writer. */
export async function* readSnapshot(dataFolder: string, siteId?: string): AsyncGenerator<Piece> {
  const database = begin(dataFolder);
  const column = <T>(sql: string): Statement<unknown[], T> => database.prepare<unknown[], T>(sql).pluck();
  try {
    yield { kind: 'format', format: formatOf(database) };
    const tables = database.prepare<[], { id: number; name: Table }>(
      'SELECT id, name FROM tables ORDER BY name',
    );
    for (const { id, name: table } of tables.all()) {
      if (!isInSnapshotOf(siteId, table)) continue;
      const documents = column<string>(`SELECT doc FROM ${sqlNameOf(id)} ORDER BY id`).iterate();
      for await (const texts of inGroups(documents)) yield { kind: 'documents', table, texts };
      const indexes = column<string>('SELECT definition FROM indexes WHERE table_id = ?').all(id);
      if (indexes.length > 0)
        yield { kind: 'indexes', table, indexes: indexes.map((text) => JSON.parse(text) as Index) };
    }

    const chunk = column<Buffer>('SELECT bytes FROM chunks WHERE blob_id = ? AND position = ?');
    function* chunksOf(id: number): Generator<Buffer> {
      for (let position = 0, bytes; (bytes = chunk.get(id, position)); position++) yield bytes;
    }
    const range = siteId === undefined ? [] : blobRangeOf(siteId);
    const wanted = siteId === undefined ? 'name IS NOT NULL' : 'name > ? AND name < ?';
    const blobs = database.prepare<string[], { id: number; name: string; size: number }>(
      `SELECT id, name, size FROM blobs WHERE ${wanted} ORDER BY name`,
    );
    for (const { id, name, size } of blobs.iterate(...range)) {
      yield { kind: 'blob', id: name, size, bytes: Readable.from(chunksOf(id), { objectMode: false }) };
    }
  } finally {
    database.close();
  }
}

function begin(dataFolder: string): Database {
  if (!existsSync(fileIn(dataFolder))) throw cannotOpen(dataFolder, new Error('there is no such file.'));
  let database: Database | undefined;
  try {
    // Not `readonly`: such a connection cannot clear away the log's files when it is the last to leave.
    database = new Sqlite(fileIn(dataFolder), { fileMustExist: true });
    database.exec('BEGIN');
    refuseNewerFormat(formatOf(database));
    return database;
  } catch (error) {
    database?.close();
    throw cannotOpen(dataFolder, error);
  }
}
