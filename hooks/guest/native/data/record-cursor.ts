import type { Fields } from '../../../protocol/messages.ts';
import { maxOf, orderOf, type FindOptions } from './find-options.ts';
import { ResultStream } from './result-stream.ts';

/** What `getMany` returns. As with a MongoDB cursor, its options can be chained until it is first read. */
export class RecordCursor<T> extends ResultStream<T> {
  readonly #state: { hints: Fields; isRead: boolean };

  /** `read` is called on the first read, with the hints that take the place of the query's own. */
  constructor(read: (hints: Fields) => AsyncIterable<T[]>) {
    const state = { hints: {}, isRead: false };
    super(readLazily(state, read));
    this.#state = state;
  }

  #with(method: string, hints: Fields): this {
    if (this.#state.isRead) throw new Error(`${method} must be called before the records are read.`);
    Object.assign(this.#state.hints, hints);
    return this;
  }

  sort(order: NonNullable<FindOptions['sort']>, direction?: number): this {
    const isPair = typeof order === 'string' && direction !== undefined;
    return this.#with('sort', { $orderby: isPair ? { [order]: direction } : orderOf(order) });
  }

  limit(count: number | string): this {
    return this.#with('limit', { $max: maxOf(count) });
  }

  skip(count: number | string): this {
    return this.#with('skip', { $skip: count });
  }

  project(fields: Fields): this {
    return this.#with('project', { $fields: fields });
  }
}

async function* readLazily<T>(
  state: { hints: Fields; isRead: boolean },
  read: (hints: Fields) => AsyncIterable<T[]>,
): AsyncGenerator<T[]> {
  state.isRead = true;
  yield* read(state.hints);
}
