import type { Database } from 'better-sqlite3';
import { STORE_FORMAT } from '../contract.ts';
import { refuseNewerFormat } from '../failures.ts';
import { Sqlite } from './driver.ts';
import { cannotOpen, fileIn } from './folder.ts';

const SCHEMA = `
  CREATE TABLE IF NOT EXISTS tables (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE) STRICT;
  CREATE TABLE IF NOT EXISTS shapes (
    table_id INTEGER NOT NULL REFERENCES tables ON DELETE CASCADE,
    path TEXT NOT NULL,
    shape INTEGER NOT NULL,
    PRIMARY KEY (table_id, path)
  ) STRICT, WITHOUT ROWID;
  -- As they were asked for, which a backup could not tell from their SQL.
  CREATE TABLE IF NOT EXISTS indexes (
    table_id INTEGER NOT NULL REFERENCES tables ON DELETE CASCADE,
    definition TEXT NOT NULL,
    PRIMARY KEY (table_id, definition)
  ) STRICT, WITHOUT ROWID;
  -- A blob has no name until its last chunk is in.
  CREATE TABLE IF NOT EXISTS blobs (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT UNIQUE, size INTEGER) STRICT;
  CREATE TABLE IF NOT EXISTS chunks (
    blob_id INTEGER NOT NULL REFERENCES blobs ON DELETE CASCADE,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (blob_id, position)
  ) STRICT;
  PRAGMA user_version = ${STORE_FORMAT};
`;

/** Opens the file for writing, making it if need be. */
export function openDatabase(dataFolder: string, latestFormat?: number): Database {
  let database: Database | undefined;
  try {
    database = new Sqlite(fileIn(dataFolder));
    prepare(database, latestFormat);
    return database;
  } catch (error) {
    database?.close();
    throw cannotOpen(dataFolder, error);
  }
}

export function formatOf(database: Database): number {
  return database.pragma('user_version', { simple: true }) as number;
}

export function markFormat(database: Database, format: number): void {
  database.pragma(`user_version = ${Math.trunc(format)}`);
}

function prepare(database: Database, latestFormat: number | undefined): void {
  const format = formatOf(database);
  refuseNewerFormat(format, latestFormat);
  database.pragma('journal_mode = WAL');
  database.pragma('synchronous = FULL');
  database.pragma('foreign_keys = ON');
  // Gives back the space by which the log grew during an import or a long read.
  database.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
  if (format === 0) database.exec(`BEGIN IMMEDIATE; ${SCHEMA} COMMIT;`);
}
