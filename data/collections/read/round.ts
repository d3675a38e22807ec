import type { Json } from '../../json.ts';
import { Holding } from './bounds.ts';
import type { Reading } from './view.ts';

/** What the relations of several records may come to. One record alone may have up to `answerBytes`. */
export const ROUND_BYTES = 4 * 1024 * 1024;

/** The round has to be tried again with fewer records. */
export class RoundTooLarge extends Error {}

/** The related records that are in memory while some records are expanded together. */
export class Round {
  /** Each related record's size with its own relations, for `sizeOf`. */
  readonly sizes = new Map<Json, number>();
  readonly #holding: Holding;
  readonly #maxBytes: number;

  constructor(reading: Reading, { canSplit }: { canSplit: boolean }) {
    this.#holding = new Holding(reading, 'A record with its relations');
    this.#maxBytes = canSplit ? Math.min(ROUND_BYTES, reading.opened.limits.answerBytes) : Infinity;
  }

  get bytes(): number {
    return this.#holding.bytes;
  }

  add(bytes: number): Promise<void> {
    if (this.bytes + bytes > this.#maxBytes) throw new RoundTooLarge();
    this.#holding.add(bytes);
    return this.#holding.wait();
  }

  release(): void {
    this.#holding.release();
  }
}
