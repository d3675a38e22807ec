import type { Store } from './contract.ts';

/** `db` is a MongoDB URL. Without it, SQLite keeps its file in the folder `data`. */
export interface StoreLocation {
  data: string;
  db?: string | undefined;
}

interface OpenOptions {
  /** A server sets this, since only one may use a SQLite folder. Commands may work beside that one. */
  exclusive?: boolean;
  /** A store of a newer format than this is refused. */
  latestFormat?: number;
}

/** Opens a store in the format that it has. `openMigratedStore` brings it up to date too. */
export async function openStore(
  { data, db }: StoreLocation,
  { exclusive, latestFormat }: OpenOptions = {},
): Promise<Store> {
  if (db === undefined)
    return (await import('./sqlite/store.ts')).openSqliteStore(data, exclusive, latestFormat);
  return (await import('./mongodb/store.ts')).openMongoStore(db, latestFormat);
}
