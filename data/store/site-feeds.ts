import type { Store } from './contract.ts';
import { createFeed, type Feed } from './feed.ts';
import { siteIdOf } from './tables.ts';

/**
 * Gives each site a view of the store whose change feed covers only its own tables and the server's. A site thus never
 * sees another's writes, and a write costs the same however many sites there are.
 */
export function splitFeedBySite(store: Store): (siteId: string) => Store {
  const feeds = new Map<string, Feed>();
  store.subscribe((change, imagesOf) => {
    const siteId = change.kind === 'reset' ? undefined : siteIdOf(change.table);
    if (siteId === undefined) for (const feed of feeds.values()) feed.publish(change, imagesOf);
    else feeds.get(siteId)?.publish(change, imagesOf);
  });

  return (siteId) => {
    const feed = feeds.get(siteId) ?? createFeed();
    feeds.set(siteId, feed);
    return { ...store, subscribe: feed.subscribe };
  };
}
