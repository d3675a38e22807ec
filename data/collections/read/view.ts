import type { ParsedQuery } from '../../query/record-query.ts';
import type { Table } from '../../store/contract.ts';
import type { OpenCollection, ServiceContext } from '../context.ts';
import type { Parent } from '../record.ts';

/** How a caller wants its records. What a visitor can ask for is in the query instead. */
export interface View {
  /** True unless said otherwise. Without them, `_id` still shows. */
  metaFields?: boolean | undefined;
  /** False leaves out `_keywords` and `_tags`, even with `metafields=true`. */
  keywords?: boolean | undefined;
  /** A lookup is an array either way. */
  lookups?: 'records' | 'ids' | undefined;
  /** A query without `max` gives every match. */
  unlimited?: boolean | undefined;
  /** What `idtolink` puts before `/media`. */
  origin?: string | undefined;
  /** Only this record's children. */
  parent?: Parent | undefined;
  /** Told what the answer depends on, for a cache. */
  reads?: { table(table: Table): void; volatile(): void } | undefined;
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
  /** Use `sharedBy`. */
  shared?: Shared | undefined;
}

/** What a read has in common with the reads of the collections that it leads to. */
interface Shared {
  /** When it last let other requests have the main thread. */
  pausedAt: number;
  heldBytes: number;
  /** Its turn among the large queries, as the function that ends it. */
  largeQuerySlot?: Promise<() => void> | undefined;
  /** By collection, so that each hook runs once. Undefined stands for a refusal. */
  restrictions?: Map<string, Promise<Restriction | undefined>>;
}

export function sharedBy(reading: Reading): Shared {
  return (reading.shared ??= { pausedAt: performance.now(), heldBytes: 0 });
}
