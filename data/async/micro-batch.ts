import { setImmediate as nextTick } from 'node:timers/promises';
import { createSingleFlight } from './single-flight.ts';

/** Adds an item to this tick's batch for the key. The first caller's `send` is called with the whole batch. */
type Join<Item, Result> = (
  key: string,
  item: Item,
  send: (items: Item[]) => Promise<Result>,
) => Promise<{ result: Result; position: number; size: number }>;

/** Micro-batching: calls made in one tick of the event loop share one round trip to the store. */
export function createMicroBatcher<Item, Result>(): Join<Item, Result> {
  const open = createSingleFlight<{ items: Item[]; sent: Promise<Result> }>();

  return async (key, item, send) => {
    let batch = open.get(key);
    if (!batch) {
      const items: Item[] = [];
      const sent = nextTick().then(() => {
        close();
        return send(items);
      });
      const close = open.begin(key, (batch = { items, sent }));
    }
    const position = batch.items.push(item) - 1;
    return { result: await batch.sent, position, size: batch.items.length };
  };
}
