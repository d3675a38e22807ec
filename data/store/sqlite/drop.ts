import type { Store } from '../contract.ts';
import type { Feed } from '../feed.ts';
import type { Catalog } from './catalog.ts';
import type { Commits } from './commits.ts';
import { MAX_ROWS_ON_MAIN_THREAD } from './indexes.ts';
import type { ReaderPool } from './reader-pool.ts';

/** Freeing a table's pages reads all of them, so a thread empties a large one first: writes wait, but reads go on. */
export function createDropper(
  catalog: Catalog,
  commits: Commits,
  pool: ReaderPool,
  feed: Feed,
): Store['dropTable'] {
  return async (table) => {
    const info = catalog.find(table);
    const emptying =
      info &&
      catalog.sizeBound(info) > MAX_ROWS_ON_MAIN_THREAD &&
      commits.lend(async () => {
        const { sqlName, hasTerms } = catalog.find(table) ?? {};
        if (sqlName === undefined) return;
        const terms = hasTerms
          ? `INSERT INTO ${sqlName}_terms (${sqlName}_terms) VALUES ('delete-all');`
          : '';
        await pool.execute(`BEGIN IMMEDIATE; ${terms} DELETE FROM ${sqlName}; COMMIT`);
        feed.publish({ kind: 'reset' });
      });
    if (emptying) await emptying;
    await commits.run(
      () => catalog.drop(table),
      () => feed.publish({ kind: 'reset' }),
    );
  };
}
