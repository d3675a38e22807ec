import type { Filter } from '../query/tree.ts';
import type { Selection, Table } from '../store/contract.ts';
import type { ChangeLog, Watch } from './change-log.ts';
import type { DataReads } from './reads.ts';
import { QueryRelevance } from './relevance.ts';

const WATCH_BYTES = 80;

/** What one result has read, and so whether it still holds. Create it before anything is read. */
export class Dependencies implements DataReads {
  /** Why the result must not be cached. */
  volatility: { reason: string | undefined } | undefined;
  expiresAt = Infinity;
  /** A result that depends on the time does not hold either if the clock is set back to before this. */
  #validFrom = -Infinity;
  readonly #log: ChangeLog;
  readonly #watches: Watch[] = [];
  readonly #startedAt: number;
  /** The position in the log at which the watches were last found to hold. */
  #checkedAt = -1;

  constructor(log: ChangeLog) {
    this.#log = log;
    this.#startedAt = log.position;
  }

  table(table: Table): void {
    this.#watches.push(this.#log.watch(table));
  }

  selection(table: Table, selection: Selection): (lastText: string) => void {
    const relevance = new QueryRelevance(selection, { isCount: false });
    this.#watches.push(this.#log.watch(table, relevance));
    return (lastText) => relevance.endAt(lastText);
  }

  count(table: Table, filter: Filter): void {
    this.#watches.push(this.#log.watch(table, new QueryRelevance({ filter }, { isCount: true })));
  }

  until(instant: number): void {
    if (instant === Infinity) return;
    this.#validFrom = Date.now();
    if (instant > this.#validFrom) this.expiresAt = Math.min(this.expiresAt, instant);
    else this.volatile('depends on the exact time');
  }

  volatile(reason?: string): void {
    this.volatility ??= { reason };
  }

  /** Takes on the dependencies of a finished result that this one is made from. */
  include(part: Dependencies): void {
    if (part.volatility) this.volatile(part.volatility.reason);
    if (this.volatility) return;
    for (const watch of part.#watches) this.#watches.push(watch);
    this.#checkedAt = -1;
    this.#validFrom = Math.max(this.#validFrom, part.#validFrom);
    this.expiresAt = Math.min(this.expiresAt, part.expiresAt);
  }

  /** Whether the result is what it would be if it were computed now. */
  isCurrent(): boolean {
    return this.heldAt(this.#log.position, this.expiresAt === Infinity ? undefined : Date.now());
  }

  /** Whether the result reflects every write up to that position in the log, and had not expired at that time. */
  heldAt(position: number, time?: number): boolean {
    const log = this.#log;
    if (this.volatility || !log.isCurrent()) return false;
    if (time !== undefined && (time >= this.expiresAt || Date.now() < this.#validFrom)) return false;
    if (log.resetAt > this.#startedAt && position > this.#startedAt) return false;
    if (this.#checkedAt < position) this.#checkedAt = log.check(this.#watches);
    return this.#checkedAt >= position;
  }

  /** Prepares a finished result's dependencies for being kept, and returns their size in bytes. */
  compact(): number {
    return this.#watches.reduce((sum, { relevance }) => sum + WATCH_BYTES + (relevance?.compact() ?? 0), 0);
  }
}
