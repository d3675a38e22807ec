import { createHash } from 'node:crypto';
import { createMutex } from '../../async/mutex.ts';
import type { SortKey } from '../../query/tree.ts';
import type { Store, Table } from '../contract.ts';
import { totalOrder } from '../semantics/order.ts';
import { isCollated, storedKeyName } from '../semantics/sort-keys.ts';
import { isTermsTable } from '../tables.ts';
import type { Catalog, TableInfo } from './catalog.ts';
import type { Commits } from './commits.ts';
import type { Connection } from './connection.ts';
import { orderTerm } from './expressions.ts';
import type { ReaderPool } from './reader-pool.ts';
import { fillSortColumn, sortIndexName } from './sort-columns.ts';

/** Above this many rows, a thread builds the index: writes wait for it, but reads go on. */
export const MAX_ROWS_ON_MAIN_THREAD = 5000;

export function createIndexer(
  connection: Connection,
  catalog: Catalog,
  commits: Commits,
  pool: ReaderPool,
): Store['ensureIndex'] {
  const { database, statement } = connection;
  const fills = createMutex();

  /** Runs SQL that changes a table's schema, and so reads all of its rows. `record` commits with it, or just after. */
  async function alter(
    table: Table,
    sqlOf: (info: TableInfo) => string,
    record?: (info: TableInfo) => void,
  ): Promise<void> {
    let altered: string | undefined;
    const info = catalog.find(table);
    if (info && catalog.sizeBound(info) > MAX_ROWS_ON_MAIN_THREAD) {
      await commits.lend(async () => {
        const current = catalog.find(table);
        if (current) await pool.execute(sqlOf(current));
        altered = current?.sqlName;
        // A connection learns of another's change only when it next reads the schema.
        statement('SELECT count(*) FROM sqlite_schema').get();
        catalog.forget();
      });
    }
    await commits.run(() => {
      const current = catalog.ensure(table);
      if (current.sqlName !== altered) database.exec(sqlOf(current));
      record?.(current);
      catalog.forget();
    });
  }

  /** Adds a collated key's column, fills it a few rows at a time, and indexes it. A restart begins again. */
  async function ensureSortColumn(table: Table, key: SortKey): Promise<void> {
    const column = storedKeyName(key);
    if (catalog.find(table)?.sortColumns.get(column)?.isFilled) return;
    if (!catalog.find(table)?.sortColumns.has(column))
      await alter(table, ({ sqlName }) => `ALTER TABLE ${sqlName} ADD COLUMN ${column} BLOB`);
    const info = catalog.find(table);
    if (!info?.sortColumns.has(column)) return;
    const { sqlName } = info;
    const isDropped = (): boolean => catalog.find(table)?.sqlName !== sqlName;

    await commits.run(() => {
      const outdated = statement<string>('SELECT name FROM pragma_index_list(?) WHERE name GLOB ?');
      for (const name of outdated.all(sqlName, `${sqlName}_${column}_*`)) database.exec(`DROP INDEX ${name}`);
    });
    for (let row: number | undefined = 0; row !== undefined;) {
      const after: number = row;
      row = await commits.run(() =>
        isDropped() ? undefined : fillSortColumn(connection, sqlName, key, after),
      );
    }
    await alter(table, () =>
      isDropped() ? '' : `CREATE INDEX ${sortIndexName(sqlName, column)} ON ${sqlName} (${column}, id)`,
    );
  }

  return async (table, index) => {
    // A backup from MongoDB lists the index on `terms`, which such a table has here from the start.
    if (isTermsTable(table)) return;
    const keys = totalOrder(index.keys);
    const collated = keys.filter(isCollated);
    for (const key of collated) await fills.run(() => ensureSortColumn(table, key));
    // The ids have an index, and so has each sort column.
    if (keys.length === 1 || (keys.length === 2 && collated.length === 1)) return;
    const terms = keys.map(orderTerm).join(', ');
    const digest = createHash('sha256').update(terms).digest('hex').slice(0, 16);

    const info = catalog.find(table);
    if (info && statement('SELECT 1 FROM pragma_index_info(?)').get(`${info.sqlName}_${digest}`)) return;
    await alter(
      table,
      ({ sqlName }) => `CREATE INDEX IF NOT EXISTS ${sqlName}_${digest} ON ${sqlName} (${terms})`,
      ({ id }) => {
        // A backup lists no collated index, since the first sort after a restore builds it again.
        if (collated.length === 0)
          statement('INSERT OR IGNORE INTO indexes VALUES (?, ?)').run(id, JSON.stringify({ keys }));
      },
    );
  };
}
