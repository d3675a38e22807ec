import { Writable } from 'node:stream';
import type { Chunk } from '../../../protocol/messages.ts';

const ROOM_BYTES = 256 * 1024;

/** Stops the work for a response whose client has disconnected. It is not a failure, and is not logged. */
class ClientLeft extends Error {}

/** The body of a streamed reply. The host pulls it at the pace of its client. */
export class ReplyBody extends Writable {
  #unsent: { chunks: Buffer[]; taken: () => void } | undefined;
  #changed: (() => void) | undefined;
  #drained: Promise<void> | undefined;
  #onDrained: (() => void) | undefined;
  #failure: { error: unknown } | undefined;

  constructor() {
    super({ highWaterMark: ROOM_BYTES });
    // A write after the end, or after the client has disconnected, is ignored.
    this.on('error', () => undefined).on('close', () => this.#changed?.());
    for (const event of ['drain', 'close']) {
      this.on(event, () => {
        this.#drained = undefined;
        this.#onDrained?.();
      });
    }
  }

  override _writev(entries: { chunk: Buffer }[], taken: () => void): void {
    this.#unsent = { chunks: entries.map(({ chunk }) => chunk), taken };
    this.#changed?.();
  }

  /** Fails the body, which the client sees as an aborted connection. Returns false if it had already ended. */
  cut(error: unknown): boolean {
    if (this.writableEnded || this.destroyed) return error instanceof ClientLeft;
    this.#failure = { error };
    this.destroy();
    return true;
  }

  /** Resolves when there is room for more. Rejects once the client has left, which ends the reading. */
  async room(): Promise<void> {
    while (this.writableNeedDrain) {
      this.#drained ??= new Promise((resolve) => (this.#onDrained = resolve));
      await this.#drained;
    }
    if (this.destroyed && !this.writableEnded) throw new ClientLeft('The client has left.');
  }

  async pull(): Promise<Chunk | null> {
    while (!this.#unsent && !this.destroyed) await new Promise<void>((resolve) => (this.#changed = resolve));
    if (this.#failure) throw this.#failure.error;
    const unsent = this.#unsent;
    this.#unsent = undefined;
    unsent?.taken();
    return unsent ? { base64: Buffer.concat(unsent.chunks).toString('base64') } : null;
  }
}
