import type { DataReads } from '../../cache/reads.ts';
import type { ParsedQuery } from '../../query/record-query.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { Parent } from '../record.ts';

/** How a caller wants its records. What a visitor can ask for is in the query instead. */
export interface View {
  /** Whether meta fields are included. It defaults to true, and `_id` is always included. */
  metaFields?: boolean | undefined;
  /** False leaves out `_keywords` and `_tags`, even with `metafields=true`. */
  keywords?: boolean | undefined;
  /** Whether lookups are expanded. A lookup is an array either way. */
  lookups?: 'records' | 'ids' | undefined;
  /** A query without `max` gives every match. */
  unlimited?: boolean | undefined;
  /** What `idtolink` puts before `/media`. */
  origin?: string | undefined;
  /** Restricts a localized collection to this language, and has lookups lead to translations in it. */
  locale?: string | undefined;
  /** Restricts the read to this record's children. */
  parent?: Parent | undefined;
  /** Receives what the result depends on, for the page cache. */
  reads?: DataReads | undefined;
}

/** The records and fields that a collection's read hook lets an actor see. */
export type Restriction = Pick<ParsedQuery, 'filter' | 'search' | 'fields'>;

/** One read in progress. */
export interface Reading {
  context: ServiceContext;
  opened: OpenCollection;
  view: View;
  /** Set where a relation led to a collection with a read hook. */
  restriction?: Restriction | undefined;
  /** The collections that relations lead to from here are read without their hooks. */
  skipsHooks?: boolean | undefined;
  /** Created on first use, so read it through `sharedBy`. */
  shared?: Shared | undefined;
}

/** The state that a read shares with its reads of related collections. */
interface Shared {
  /** When the read last yielded to the event loop. */
  pausedAt: number;
  heldBytes: number;
  /** The read's slot among the large queries, as the function that releases it. */
  largeQuerySlot?: Promise<() => void> | undefined;
  /** Memoized by collection, so that each hook runs once. Undefined means that the hook refused. */
  restrictions?: Map<string, Promise<Restriction | undefined>>;
}

export function sharedBy(reading: Reading): Shared {
  return (reading.shared ??= { pausedAt: performance.now(), heldBytes: 0 });
}
