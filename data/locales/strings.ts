import type { JsonObject } from '../json.ts';
import { cacheUntilChanged } from '../store/cached.ts';
import type { Store, Table, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { flattenStrings, type Catalog } from './translate.ts';

/** A site's `locales/LANG.json` files. */
export interface SiteStrings {
  readonly table: Table;
  /** `files` holds each language's strings as its file nests them. */
  current: () => Promise<{ files: ReadonlyMap<string, JsonObject>; catalog: Catalog }>;
  saving: (locale: string, strings: JsonObject) => Write;
  deleting: (locale: string) => Write;
  close: () => void;
}

interface Entry {
  _id: string;
  /** JSON text, since it may hold any key. */
  strings: string;
}

export function createSiteStrings(store: Store, siteId: string): SiteStrings {
  const entries = documentsOf<Entry>(store, siteTable(siteId, 'strings'));
  const cached = cacheUntilChanged(store, [entries.table], async () => {
    const files = (await entries.list()).map(
      ({ _id, strings }) => [_id, JSON.parse(strings) as JsonObject] as const,
    );
    const catalog = new Map(files.map(([locale, tree]) => [locale, new Map(flattenStrings(tree))]));
    return { files: new Map(files), catalog };
  });
  return {
    ...cached,
    table: entries.table,
    saving: (locale, strings) => entries.putting({ _id: locale, strings: JSON.stringify(strings) }),
    deleting: (locale) => entries.deleting(locale),
  };
}
