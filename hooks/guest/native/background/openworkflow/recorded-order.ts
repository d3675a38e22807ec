/**
 * Settles one step per turn of the event loop, in the order in which the steps ended.
 *
 * Workaround: the engine returns recorded results in the order in which they are asked for, so a race could have
 * another winner on each replay.
 */
export class RecordedOrder {
  readonly #ready: { position: number; settle: () => Promise<void> }[] = [];
  #isBusy = false;

  /** Later steps wait for `settle`, which may have a large result to load first. */
  add(position: number, settle: () => Promise<void>): void {
    this.#ready.push({ position, settle });
    if (!this.#isBusy) this.#schedule();
  }

  #schedule(): void {
    this.#isBusy = this.#ready.length > 0;
    if (this.#isBusy) setImmediate(() => void this.#settleNext());
  }

  async #settleNext(): Promise<void> {
    const first = Math.min(...this.#ready.map(({ position }) => position));
    const index = this.#ready.findIndex(({ position }) => position === first);
    await this.#ready.splice(index, 1)[0]?.settle();
    this.#schedule();
  }
}
