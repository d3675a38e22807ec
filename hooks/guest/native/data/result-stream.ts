import { Readable } from 'node:stream';
import type { Batch } from '../../../protocol/host-calls.ts';
import type { Runtime } from '../../runtime.ts';

/** Reads a list from the host in batches, on demand and with backpressure from the current response. */
export async function* batchesOf<T>(
  { ask, tasks }: Runtime,
  first: () => Promise<Batch<T>>,
): AsyncGenerator<T[]> {
  const task = tasks.current();
  let batch = await first();
  try {
    yield batch.items;
    while (batch.cursor !== undefined) {
      await task?.pace?.();
      batch = (await ask('cursor.next', { cursor: batch.cursor })) as Batch<T>;
      yield batch.items;
    }
  } finally {
    if (batch.cursor !== undefined) await ask('cursor.close', { cursor: batch.cursor });
  }
}

interface JsonSink {
  json(value: unknown): unknown;
}

/** A lazy object stream of records or key-values. */
export class ResultStream<T> extends Readable {
  readonly #batches: AsyncGenerator<T[]>;

  constructor(batches: AsyncGenerator<T[]>) {
    super({ objectMode: true });
    this.#batches = batches;
  }

  override _read(): void {
    this.#batches
      .next()
      .then(
        ({ done, value }: IteratorResult<T[], unknown>) => {
          if (done) this.push(null);
          else if (value.length === 0) this._read();
          else for (const item of value) this.push(item);
        },
        (error: unknown) => this.destroy(error as Error),
      )
      .catch((error: unknown) => this.destroy(error as Error));
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    void this.#batches.return(undefined).catch(() => undefined);
    done(error);
  }

  /** Whole batches, which is far quicker than one item at a time. */
  batches(): AsyncIterable<T[]> {
    return this.#batches;
  }

  override async toArray(): Promise<T[]> {
    const items: T[] = [];
    for await (const batch of this.#batches) for (const item of batch) items.push(item);
    return items;
  }

  override async forEach(visit: (item: T) => unknown): Promise<void> {
    for await (const batch of this.#batches) for (const item of batch) await visit(item);
  }

  /** Sends it as a JSON array. */
  json(response: JsonSink): unknown {
    return response.json(this);
  }
}
