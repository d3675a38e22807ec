import type { Json } from '../json.ts';
import type { Change, ImagesOf, Store, Table } from '../store/contract.ts';

// Cached results are validated when they are used. A write only appends to a short log, so its cost does not depend on
// how much is cached, and a result checks the entries that were added since it was last used.

/** One document's change. An insert has no `before`, and a delete no `after`. */
export interface DocumentChange {
  before: Json | undefined;
  after: Json | undefined;
}

/** Decides which changes to a table could alter one read. */
export interface Relevance {
  isAffectedBy(change: DocumentChange): boolean;
  /** Releases what only the read itself needed, and returns the size of the rest in bytes. */
  compact(): number;
}

interface Entry {
  position: number;
  table: TableLog;
  bytes: number;
  /** JSON text, until the first watch looks at it. */
  change: DocumentChange | string;
}

interface TableLog {
  entries: Entry[];
  /** The position of the last change. */
  changedAt: number;
  /** The position of the last change that is not among the entries. A watch that has not passed it is stale. */
  forgottenAt: number;
  /** The latest position that any watch with a `relevance` has reached. */
  watchedAt: number;
}

/** One read of one table. */
export interface Watch {
  readonly table: TableLog;
  /** Without this, every change to the table counts. */
  readonly relevance: Relevance | undefined;
  /** No change up to this position affects the read. */
  checkedAt: number;
  isStale: boolean;
}

const LOG_BYTES = 8 * 1024 * 1024;
const ENTRY_BYTES = 1024;
/** A larger change, or a write of more documents, counts as a change to the whole table. */
const MAX_CHANGE_BYTES = 256 * 1024;
const MAX_DOCUMENTS = 100;
/** A result is computed again if its watches would have to look through more than this. */
const MAX_CHECKED_BYTES = 3 * LOG_BYTES;

/** A site's recent changes. Each has a position, which counts up from 1. */
export class ChangeLog {
  position = 0;
  /** Everything that was read before this position is stale. */
  resetAt = 0;
  readonly close: () => void;
  readonly isCurrent: () => boolean;
  readonly #tables = new Map<Table, TableLog>();
  readonly #entries: Entry[] = [];
  #bytes = 0;

  constructor(store: Pick<Store, 'subscribe' | 'isCurrent'>) {
    this.isCurrent = store.isCurrent;
    this.close = store.subscribe((change, imagesOf) => this.#append(change, imagesOf));
  }

  /** Makes every cached result stale, and every one that is being computed. */
  reset(): void {
    this.resetAt = ++this.position;
  }

  watch(name: Table, relevance?: Relevance): Watch {
    let table = this.#tables.get(name);
    if (!table)
      this.#tables.set(name, (table = { entries: [], changedAt: 0, forgottenAt: 0, watchedAt: -1 }));
    if (relevance) table.watchedAt = this.position;
    return { table, relevance, checkedAt: this.position, isStale: false };
  }

  /** Returns a position up to which no change affects any of the watches: the current one, unless one is stale. */
  check(watches: Iterable<Watch>): number {
    const budget = { bytes: MAX_CHECKED_BYTES };
    let validAt = this.position;
    for (const watch of watches) {
      watch.isStale ||= !this.#catchUp(watch, budget);
      validAt = Math.min(validAt, watch.checkedAt);
    }
    return validAt;
  }

  /** Moves a watch past the changes that do not affect it, and returns whether those are all of them. */
  #catchUp(watch: Watch, budget: { bytes: number }): boolean {
    const { table, relevance, checkedAt } = watch;
    if (table.changedAt > checkedAt) {
      if (!relevance || table.forgottenAt > checkedAt) return false;
      const next = table.entries.findLastIndex(({ position }) => position <= checkedAt) + 1;
      for (const entry of table.entries.slice(next)) {
        watch.checkedAt = entry.position - 1;
        if ((budget.bytes -= entry.bytes) < 0) return false;
        if (typeof entry.change === 'string') entry.change = JSON.parse(entry.change) as DocumentChange;
        if (relevance.isAffectedBy(entry.change)) return false;
      }
    }
    watch.checkedAt = this.position;
    if (relevance) table.watchedAt = this.position;
    return true;
  }

  #append(change: Change, imagesOf: ImagesOf | undefined): void {
    if (change.kind === 'reset') return this.reset();
    const table = this.#tables.get(change.table);
    if (!table) return;
    const { forgottenAt } = table;
    // The change counts as unknown until it is logged.
    table.forgottenAt = table.changedAt = ++this.position;
    // Once every watch is stale, no one would read the entries.
    if (!imagesOf || table.watchedAt < forgottenAt || change.ids.length > MAX_DOCUMENTS) return;

    const texts: string[] = [];
    for (const index of change.ids.keys()) {
      const { before, after } = imagesOf(index);
      if ((before?.length ?? 0) + (after?.length ?? 0) > MAX_CHANGE_BYTES) return;
      texts.push(`{${[before && `"before":${before}`, after && `"after":${after}`].filter(Boolean).join()}}`);
    }
    table.forgottenAt = forgottenAt;
    for (const text of texts) {
      this.#add({ position: this.position, table, bytes: ENTRY_BYTES + text.length, change: text });
    }
  }

  #add(entry: Entry): void {
    entry.table.entries.push(entry);
    this.#entries.push(entry);
    this.#bytes += entry.bytes;
    while (this.#bytes > LOG_BYTES) {
      const { table, position, bytes } = this.#entries.shift() as Entry;
      table.entries.shift();
      table.forgottenAt = Math.max(table.forgottenAt, position);
      this.#bytes -= bytes;
    }
  }
}
