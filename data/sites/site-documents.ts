import { cacheUntilChanged, type Cached } from '../store/cached.ts';
import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';

/** The JSON files of a site folder that are stored as their text, such as `redirects.json`. They are found by path. */
export interface SiteDocuments extends Cached<ReadonlyMap<string, string>> {
  readonly table: Table;
  saving(path: string, text: string): Write;
  deleting(path: string): Write;
}

export function createSiteDocuments(store: Store, siteId: string): SiteDocuments {
  const entries = documentsOf<{ _id: string; text: string }>(store, siteTable(siteId, 'documents'));
  return {
    ...cacheUntilChanged(
      store,
      [entries.table],
      async () => new Map((await entries.list()).map(({ _id, text }) => [_id, text])),
    ),
    table: entries.table,
    saving: (path, text) => entries.putting({ _id: path, text }),
    deleting: (path) => entries.deleting(path),
  };
}
