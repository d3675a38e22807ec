import { setImmediate as nextTick } from 'node:timers/promises';
import { createSingleFlight } from './single-flight.ts';

/** Adds an item to this turn's batch of that key. The first caller's `send` is given them all. */
type Join<Item, Result> = (
  key: string,
  item: Item,
  send: (items: Item[]) => Promise<Result>,
) => Promise<{ result: Result; position: number; size: number }>;

/** Lets what comes in one turn of the event loop share a trip to the store. */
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
