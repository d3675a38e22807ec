import type { Filter } from '../query/tree.ts';
import type { Selection, Table } from '../store/contract.ts';

/**
 * Records what a result depends on, so that it can be cached. Whatever reads stored data or the clock on behalf of a
 * page reports it here, and does so before it reads.
 */
export interface DataReads {
  /** The result depends on every document of the table. */
  table(table: Table): void;
  /**
   * The result depends on the documents that the selection gives. If they reach its `limit`, pass the last one's text to
   * the returned function: documents that sort after it then do not count.
   */
  selection(table: Table, selection: Selection): (lastText: string) => void;
  /** The result depends on how many documents match. */
  count(table: Table, filter: Filter): void;
  /** The result holds only before this instant, in milliseconds since the epoch. */
  until(instant: number): void;
  /** The result must not be cached. `reason` completes the sentence "The page is not cached, because it…". */
  volatile(reason?: string): void;
}
