import type { Database } from 'better-sqlite3';
import { createRegexCompiler } from '../../query/pattern.ts';
import { everything } from '../../query/tree.ts';
import type { Store, Table } from '../contract.ts';
import { createFeed } from '../feed.ts';
import { announce } from '../outcome.ts';
import { createBlobs } from './blobs.ts';
import { createCatalog } from './catalog.ts';
import { createCommits } from './commits.ts';
import { connect } from './connection.ts';
import { formatOf, markFormat, openDatabase } from './database.ts';
import { createDropper } from './drop.ts';
import { enterFolder } from './folder.ts';
import { createIndexer } from './indexes.ts';
import { createReaderPool } from './reader-pool.ts';
import { createReads } from './reads.ts';
import { createTermWriter, openTermReader } from './terms.ts';
import { createWriter } from './writes.ts';

export function openSqliteStore(dataFolder: string, exclusive = false, latestFormat?: number): Store {
  const leave = enterFolder(dataFolder, exclusive);
  try {
    const database = openDatabase(dataFolder, latestFormat);
    // Remove uploads that a crash cut off. Beside a running server, they might still be in progress.
    if (exclusive) database.exec('DELETE FROM blobs WHERE name IS NULL');
    return { ...storeOn(database, leave), isExclusive: exclusive };
  } catch (error) {
    leave();
    throw error;
  }
}

function storeOn(database: Database, leave: () => void): Omit<Store, 'isExclusive'> {
  const connection = connect(database);
  const catalog = createCatalog(connection);
  const commits = createCommits(connection, catalog.forget);
  const pool = createReaderPool(database.name);
  const read = createReads(connection, catalog, pool);
  const apply = createWriter(
    connection,
    catalog,
    createRegexCompiler(),
    createTermWriter(connection, commits),
  );
  const feed = createFeed();

  async function readNumber(...aggregate: Parameters<typeof read>): Promise<number> {
    for await (const [number = 0] of read<number>(...aggregate)) return number;
    return 0;
  }

  return {
    find: (table, { filter, sort, skip, limit }, options) =>
      read<string>(table, { column: 'doc', filter, sort, skip, limit }, options),
    count: (table, filter, options) => readNumber(table, { column: 'count(*)', filter }, options),
    sizeOf: (table) => readNumber(table, { column: 'total(octet_length(doc))', filter: everything }),
    readTerms: (table, options) => openTermReader({ connection, catalog, pool }, table, options),
    write: (writes) =>
      commits.run(
        () => writes.map(apply),
        (outcomes) => announce(feed, outcomes),
      ),
    ensureIndex: createIndexer(connection, catalog, commits, pool),
    listTables: () => Promise.resolve(connection.statement<Table>('SELECT name FROM tables').all()),
    dropTable: createDropper(catalog, commits, pool, feed),
    subscribe: feed.subscribe,
    isCurrent: () => true,
    isUnavailable: () => false,
    format: () => Promise.resolve(formatOf(database)),
    raiseFormat: (format) => commits.run(() => markFormat(database, Math.max(format, formatOf(database)))),
    blobs: createBlobs(connection, commits),
    async close() {
      await commits.close();
      await pool.close();
      database.close();
      leave();
    },
  };
}
