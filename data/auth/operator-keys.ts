import type { Store } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import { serverTable } from '../store/tables.ts';
import { hashOfToken, newToken } from './tokens.ts';

/** The API keys with full access to every site. */
export interface OperatorKeys {
  accepts(key: string): Promise<boolean>;
  /** Creates and returns a key if the server has none. This is the only time that it can be read. */
  createFirst(): Promise<string | undefined>;
}

interface StoredKey {
  /** The key's hash. */
  _id: string;
  created: string;
}

export function createOperatorKeys(store: Store, configuredKey: string | undefined): OperatorKeys {
  const keys = documentsOf<StoredKey>(store, serverTable('keys'));
  const configured = configuredKey === undefined ? [] : [hashOfToken(configuredKey)];
  const hashes = cacheUntilChanged(store, [keys.table], async () => {
    return new Set([...configured, ...(await keys.list()).map(({ _id }) => _id)]);
  });

  return {
    accepts: async (key) => (await hashes.current()).has(hashOfToken(key)),
    async createFirst() {
      if ((await hashes.current()).size > 0) return undefined;
      const key = newToken();
      await keys.commit(keys.inserting({ _id: hashOfToken(key), created: new Date().toISOString() }));
      return key;
    },
  };
}
