import type { StoredDocument, Table } from '../contract.ts';
import { isTermsTable } from '../tables.ts';
import type { Connection } from './connection.ts';
import { learnShapes, type Shapes } from './shapes.ts';
import { readSortColumns, type SortColumns } from './sort-columns.ts';
import { createTermTableSql, dropTermIndexSql } from './term-sql.ts';

export interface TableInfo {
  id: number;
  /** Tables are numbered in SQL, because SQLite's names ignore case and ours do not. */
  sqlName: string;
  shapes: Shapes;
  sortColumns: SortColumns;
  hasTerms: boolean;
}

/** Tracks which tables exist, and the shapes of their fields. Methods that change it must run in a transaction. */
export interface Catalog {
  find: (table: Table) => TableInfo | undefined;
  ensure: (table: Table) => TableInfo;
  learn: (info: TableInfo, document: StoredDocument) => void;
  /** An upper bound on the number of a table's documents, found without counting them. */
  sizeBound: (info: TableInfo) => number;
  drop: (table: Table) => void;
  /** Clears the cache, which after a rollback may hold what the database does not. */
  forget: () => void;
}

export function sqlNameOf(tableId: number): string {
  return `documents_${tableId}`;
}

export function createCatalog(connection: Connection): Catalog {
  const { database, statement } = connection;
  const known = new Map<Table, TableInfo>();

  function load(table: Table, id: number): TableInfo {
    const rows = statement<[string, 0 | 1 | 2]>('SELECT path, shape FROM shapes WHERE table_id = ?')
      .raw()
      .all(id);
    const sqlName = sqlNameOf(id);
    const sortColumns = readSortColumns(connection, sqlName);
    const info = { id, sqlName, shapes: new Map(rows), sortColumns, hasTerms: isTermsTable(table) };
    known.set(table, info);
    return info;
  }

  function find(table: Table): TableInfo | undefined {
    const info = known.get(table);
    if (info) return info;
    const id = statement<number>('SELECT id FROM tables WHERE name = ?').get(table);
    return id === undefined ? undefined : load(table, id);
  }

  function create(table: Table): TableInfo {
    const info = load(
      table,
      Number(statement('INSERT INTO tables (name) VALUES (?)').run(table).lastInsertRowid),
    );
    if (info.hasTerms) database.exec(createTermTableSql(info.sqlName));
    // As TEXT, the id "1" would equal the number 1.
    else database.exec(`CREATE TABLE ${info.sqlName} (id ANY NOT NULL UNIQUE, doc TEXT NOT NULL) STRICT`);
    return info;
  }

  return {
    find,
    ensure: (table) => find(table) ?? create(table),
    learn({ id, shapes }, document) {
      learnShapes(shapes, document, (path, shape) => {
        statement('INSERT OR REPLACE INTO shapes (table_id, path, shape) VALUES (?, ?, ?)').run(
          id,
          path,
          shape,
        );
      });
    },
    sizeBound: ({ sqlName }) => statement<number | null>(`SELECT max(rowid) FROM ${sqlName}`).get() ?? 0,
    drop(table) {
      const info = find(table);
      if (!info) return;
      if (info.hasTerms) database.exec(dropTermIndexSql(info.sqlName));
      database.exec(`DROP TABLE ${info.sqlName}`);
      statement('DELETE FROM tables WHERE id = ?').run(info.id);
      known.delete(table);
    },
    forget: () => known.clear(),
  };
}
