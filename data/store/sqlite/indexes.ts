import { createHash } from 'node:crypto';
import type { Store } from '../contract.ts';
import { totalOrder } from '../semantics/order.ts';
import type { Catalog } from './catalog.ts';
import type { Commits } from './commits.ts';
import type { Connection } from './connection.ts';
import { orderTerm } from './expressions.ts';
import type { ReaderPool } from './reader-pool.ts';

/** Above this many rows, a thread builds the index: writes wait for it, but reads go on. */
const MAX_ROWS_ON_MAIN_THREAD = 5000;

export function createIndexer(
  { database, statement }: Connection,
  catalog: Catalog,
  commits: Commits,
  pool: ReaderPool,
): Store['ensureIndex'] {
  return async (table, index) => {
    const keys = totalOrder(index.keys);
    if (keys.length === 1) return;
    const terms = keys.map(orderTerm).join(', ');
    const digest = createHash('sha256').update(terms).digest('hex').slice(0, 16);
    const creating = (sqlName: string): string =>
      `CREATE INDEX IF NOT EXISTS ${sqlName}_${digest} ON ${sqlName} (${terms})`;

    const info = catalog.find(table);
    if (info && statement('SELECT 1 FROM pragma_index_info(?)').get(`${info.sqlName}_${digest}`)) return;
    if (info && catalog.sizeBound(info) > MAX_ROWS_ON_MAIN_THREAD) {
      await commits.lend(async () => {
        const current = catalog.find(table);
        if (current) await pool.execute(creating(current.sqlName));
        // A connection learns of another's index only when it next reads the schema.
        statement('SELECT count(*) FROM sqlite_schema').get();
      });
    }
    await commits.run(() => {
      const { id, sqlName } = catalog.ensure(table);
      database.exec(creating(sqlName));
      statement('INSERT OR IGNORE INTO indexes VALUES (?, ?)').run(id, JSON.stringify({ keys }));
    });
  };
}
