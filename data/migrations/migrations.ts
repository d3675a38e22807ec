import type { Json } from '../json.ts';
import type { Store, Write } from '../store/contract.ts';

/** One step from a store format to the next. */
export interface Migration {
  /** For the log, as in "Move drafts into a table of their own". */
  description: string;
  /**
   * Reads the next part of the work, and gives its writes without committing them. It gives undefined when nothing
   * is left. `cursor` is null at first, and then what the last batch gave. The runner commits the writes together
   * with the new cursor, so each batch is applied exactly once. Keep a batch small enough for one transaction.
   */
  nextBatch(store: Store, cursor: Json): Promise<{ writes: Write[]; cursor: Json } | undefined>;
}

/** In order: the first takes format 1 to format 2. Add one at the end, and raise STORE_FORMAT with it. */
export const migrations: readonly Migration[] = [];
