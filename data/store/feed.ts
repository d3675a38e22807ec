import type { Change, ImagesOf, Store } from './contract.ts';

export interface Feed {
  subscribe: Store['subscribe'];
  publish: (change: Change, imagesOf?: ImagesOf) => void;
}

export function createFeed(): Feed {
  const subscriptions = new Set<{ listener: Feed['publish'] }>();
  return {
    subscribe(listener) {
      const subscription = { listener };
      subscriptions.add(subscription);
      return () => void subscriptions.delete(subscription);
    },
    publish(change, imagesOf) {
      if (change.kind !== 'reset' && change.ids.length === 0) return;
      for (const { listener } of subscriptions) {
        try {
          listener(change, imagesOf);
        } catch (error) {
          // The write is already durable, so one listener's error must not fail the writer or skip other listeners.
          process.emitWarning(error instanceof Error ? error : String(error));
        }
      }
    },
  };
}
