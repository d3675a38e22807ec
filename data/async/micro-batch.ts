import { setImmediate as nextTurn } from 'node:timers/promises';
import { createSingleFlight } from './single-flight.ts';

/** Adds an item to this turn's burst of that key. The first caller's `send` is given them all. */
type Join<Item, Result> = (
  key: string,
  item: Item,
  send: (items: Item[]) => Promise<Result>,
) => Promise<{ result: Result; position: number; size: number }>;

/** Lets what comes in one turn of the event loop share a trip to the store. */
export function createMicroBatcher<Item, Result>(): Join<Item, Result> {
  const open = createSingleFlight<{ items: Item[]; sent: Promise<Result> }>();

  return async (key, item, send) => {
    let burst = open.get(key);
    if (!burst) {
      const items: Item[] = [];
      const sent = nextTurn().then(() => {
        close();
        return send(items);
      });
      const close = open.begin(key, (burst = { items, sent }));
    }
    const position = burst.items.push(item) - 1;
    return { result: await burst.sent, position, size: burst.items.length };
  };
}
