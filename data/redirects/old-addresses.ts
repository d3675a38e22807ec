// The addresses that records used to have. Each leads to a record's id, never to another address, so none forms a chain.
import { createHash } from 'node:crypto';
import { addressOf } from '../collections/address.ts';
import type { Collection } from '../collections/definition.ts';
import { localeOf } from '../collections/locales/labels.ts';
import type { StoredRecord } from '../collections/record.ts';
import { allOf, among, where, type Filter } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf, type Documents } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { joinUrl, readablePath, splitUrl, type SiteUrl } from './urls.ts';

export interface OldAddress {
  _id: string;
  /** A readable path with no language's prefix, and perhaps a query string. */
  address: string;
  /** The language that the address was in. Absent for the default one. */
  locale?: string;
  collection: string;
  record: string;
  at: string;
}

/** A path that has old addresses with these query parameters, such as `/` with `p`. There are few of them. */
export interface QueryShape {
  _id: string;
  path: string;
  names: string[];
}

export interface OldAddressTables {
  addresses: Documents<OldAddress>;
  shapes: Documents<QueryShape>;
}

export function oldAddressTables(store: Store, siteId: string): OldAddressTables {
  return {
    addresses: documentsOf(store, siteTable(siteId, 'old-addresses')),
    shapes: documentsOf(store, siteTable(siteId, 'old-address-queries')),
  };
}

/** One spelling of a URL. */
export function addressFor({ path, search }: SiteUrl): string {
  const query = new URLSearchParams(search);
  query.sort();
  return joinUrl({ path: readablePath(path), search: query.toString() });
}

export function oldAddress(
  url: SiteUrl,
  locale: string | undefined,
  owner: Pick<OldAddress, 'collection' | 'record'>,
): OldAddress {
  const address = addressFor(url);
  const _id = `${hash(address.toLowerCase())}:${hash(`${locale ?? ''} ${address}`)}`;
  return { _id, address, ...(locale !== undefined && { locale }), ...owner, at: new Date().toISOString() };
}

/** Where a record lives now, as it would be remembered. */
export function presentAddress(
  collection: Collection,
  record: StoredRecord,
  locales: readonly string[],
): OldAddress | undefined {
  const path = addressOf(collection, record);
  // With a fragment, the record is one part of a page, whose address is not the record's to take along.
  if (path === undefined || path.includes('#')) return undefined;
  const locale = collection.localized ? localeOf(record, locales) : undefined;
  const owner = { collection: collection.name, record: record._id };
  return oldAddress(splitUrl(path), locale === locales[0] ? undefined : locale, owner);
}

/** Matches an address in every language and every case, by a range of the primary key. */
export function anySpellingOf(address: string): Filter {
  const start = hash(address.toLowerCase());
  return allOf(
    where('_id', { op: 'gt', value: `${start}:` }),
    where('_id', { op: 'lt', value: `${start};` }),
  );
}

/** A later holder of an address replaces an earlier one. */
export function storing({ addresses, shapes }: OldAddressTables, entries: readonly OldAddress[]): Write[] {
  const withQuery = entries.filter(({ address }) => address.includes('?'));
  const distinctShapes = new Map(withQuery.map(shapeOf).map((shape) => [shape._id, shape]));
  return [
    ...[...distinctShapes.values()].map((shape) => shapes.putting(shape)),
    ...entries.map((entry) => addresses.putting(entry)),
  ];
}

export function forgetting({ addresses }: OldAddressTables, ids: readonly string[]): Write[] {
  return ids.length === 0 ? [] : [addresses.deleting(among('_id', ids))];
}

function shapeOf({ address }: OldAddress): QueryShape {
  const { path, search } = splitUrl(address);
  const shape = {
    path: path.toLowerCase(),
    names: [...new Set(new URLSearchParams(search).keys())].sort(),
  };
  return { _id: hash(JSON.stringify(shape)), ...shape };
}

function hash(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 24);
}
