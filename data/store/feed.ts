import type { Change, Store } from './contract.ts';

export interface Feed {
  subscribe: Store['subscribe'];
  publish: (change: Change) => void;
}

export function createFeed(): Feed {
  const subscriptions = new Set<{ listener: (change: Change) => void }>();
  return {
    subscribe(listener) {
      const subscription = { listener };
      subscriptions.add(subscription);
      return () => void subscriptions.delete(subscription);
    },
    publish(change) {
      if (change.kind !== 'reset' && change.ids.length === 0) return;
      for (const { listener } of subscriptions) {
        try {
          listener(change);
        } catch (error) {
          // The write is already durable, so one listener's error must not fail the writer or skip other listeners.
          process.emitWarning(error instanceof Error ? error : String(error));
        }
      }
    },
  };
}
