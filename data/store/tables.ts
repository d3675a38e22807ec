import type { Table } from './contract.ts';

// The first segment separates three namespaces, so no collection name that a visitor sends can reach a system table.

export function recordsTable(siteId: string, collection: string): Table {
  return `records.${siteId}.${collection}` as Table;
}

export function siteTable(siteId: string, name: string): Table {
  return `site.${siteId}.${name}` as Table;
}

/** One of a site's system tables, for which the store keeps an inverted index: see `TermReader`. */
export function termsTable(siteId: string, name: string): Table {
  return siteTable(siteId, `terms.${name}`);
}

export function isTermsTable(table: Table): boolean {
  return /^site\.[^.]+\.terms\./.test(table);
}

export function serverTable(name: string): Table {
  return `server.${name}` as Table;
}

/** Whether a snapshot of one site holds this table. The list of sites is there for the site's own settings. */
export function isInSnapshotOf(siteId: string | undefined, table: Table): boolean {
  return siteId === undefined || siteIdOf(table) === siteId || table === serverTable('sites');
}

/** The ids of the blobs in a folder are greater than the first of these, and less than the second. */
export function blobRangeOf(folder: string): [string, string] {
  return [`${folder}/`, `${folder}0`];
}

/** Returns undefined for one of the server's own tables. */
export function siteIdOf(table: Table): string | undefined {
  const [namespace, siteId] = table.split('.', 2);
  return namespace === 'server' ? undefined : siteId;
}
