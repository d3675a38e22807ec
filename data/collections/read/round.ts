import type { Json } from '../../json.ts';
import { MemoryAccount } from './bounds.ts';
import type { Reading } from './view.ts';

/** The maximum size of the relations in a round of several records. A single record may use up to `answerBytes`. */
export const ROUND_BYTES = 4 * 1024 * 1024;

/** The round has to be tried again with fewer records. */
export class RoundTooLarge extends Error {}

/** The related records that are in memory while some records are expanded together. */
export class Round {
  /** Each related record's size with its own relations, for `sizeOf`. */
  readonly sizes = new Map<Json, number>();
  readonly #memory: MemoryAccount;
  readonly #maxBytes: number;

  constructor(reading: Reading, { canSplit }: { canSplit: boolean }) {
    this.#memory = new MemoryAccount(reading, 'A record with its relations');
    this.#maxBytes = canSplit ? Math.min(ROUND_BYTES, reading.opened.limits.answerBytes) : Infinity;
  }

  get bytes(): number {
    return this.#memory.bytes;
  }

  add(bytes: number): Promise<void> {
    if (this.bytes + bytes > this.#maxBytes) throw new RoundTooLarge();
    this.#memory.add(bytes);
    return this.#memory.wait();
  }

  release(): void {
    this.#memory.release();
  }
}
