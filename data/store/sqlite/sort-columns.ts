import type { SortKey } from '../../query/tree.ts';
import { COLLATION_VERSION } from '../../text/collation.ts';
import { parseStoredKeyName, storedKeyName, storedKeyOf } from '../semantics/sort-keys.ts';
import type { Connection } from './connection.ts';
import { pathLiteral } from './expressions.ts';

/** A column that holds the sort keys of a collated field. Writes keep it up to date from the moment that it exists. */
interface SortColumn {
  key: SortKey;
  /** Reads may use it. Its index is built last and named after the keys' version, and so is the mark of that. */
  isFilled: boolean;
}

export type SortColumns = ReadonlyMap<string, SortColumn>;

/** How long one step of filling a column holds the main thread. */
const FILL_STEP_MS = 8;

export function sortIndexName(sqlName: string, column: string): string {
  return `${sqlName}_${column}_${COLLATION_VERSION}`;
}

export function readSortColumns({ statement }: Connection, sqlName: string): SortColumns {
  const columns = new Map<string, SortColumn>();
  for (const name of statement<string>('SELECT name FROM pragma_table_info(?)').all(sqlName)) {
    const key = parseStoredKeyName(name);
    if (!key) continue;
    const index = statement('SELECT 1 FROM pragma_index_info(?)').get(sortIndexName(sqlName, name));
    columns.set(name, { key, isFilled: index !== undefined });
  }
  return columns;
}

export function writeSortKey(
  { statement }: Connection,
  sqlName: string,
  key: SortKey,
  id: string,
  document: object,
): void {
  statement(`UPDATE ${sqlName} SET ${storedKeyName(key)} = ? WHERE id = ?`).run(
    storedKeyOf(document, key),
    id,
  );
}

/** Writes the keys of some rows that follow the row `after`. Returns the row to go on from, or undefined at the end. */
export function fillSortColumn(
  connection: Connection,
  sqlName: string,
  key: SortKey,
  after: number,
): number | undefined {
  const [field = ''] = key.path;
  const next = connection.statement<{ rowid: number; id: string; json: string | null }>(
    `SELECT rowid, id, doc -> ${pathLiteral([field])} AS json FROM ${sqlName} WHERE rowid > ? ORDER BY rowid LIMIT 1`,
  );
  const endsAt = performance.now() + FILL_STEP_MS;
  for (let row = next.get(after); row; row = next.get(row.rowid)) {
    writeSortKey(connection, sqlName, key, row.id, { [field]: JSON.parse(row.json ?? 'null') as unknown });
    if (performance.now() > endsAt) return row.rowid;
  }
  return undefined;
}
