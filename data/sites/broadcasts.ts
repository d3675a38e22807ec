import { createMutex } from '../async/mutex.ts';
import type { Json } from '../json.ts';
import { limitError, type Limits } from '../limits.ts';
import type { Recipients } from '../pure/recipients.ts';
import { among, where } from '../query/tree.ts';
import type { Store, Write } from '../store/contract.ts';
import { documentsOf } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';

export interface Broadcast {
  event: string;
  data: Json;
  /**
   * Who receives it on `/realtime`: everyone, callers with an API key or a session, callers with full access, one
   * owner of records, or those that a hook names. A `channel` message goes only to the channels of codehooks.io.
   */
  audience:
    'all' | 'known' | 'full' | { member: string; collection: string } | { to: Recipients } | 'channel';
}

export function checkBroadcastSize(data: Json, limits: Limits): void {
  if (Buffer.byteLength(JSON.stringify(data)) > limits.recordBytes)
    throw limitError(413, 'The event', 'recordBytes', limits);
}

/** Publish and subscribe for a site's listeners on every node, carried by the store's change feed. */
export interface Broadcasts {
  publish(broadcast: Broadcast): Promise<void>;
  /** Returns the writes that publish these broadcasts, so that they can join a batch. */
  publishing(broadcasts: readonly Broadcast[]): Write[];
  /** Delivers broadcasts in order. Returns a function that unsubscribes. */
  subscribe(listener: (broadcast: Broadcast) => void): () => void;
}

interface Entry {
  _id: string;
  at: number;
  /** JSON text, since data may hold any key. */
  text: string;
}

/** A broadcast is kept long enough for every node to have read it. */
const KEPT_MS = 60_000;

export function createBroadcasts(store: Store, siteId: string, nextId: () => string): Broadcasts {
  const entries = documentsOf<Entry>(store, siteTable(siteId, 'broadcasts'));
  const listeners = new Set<(broadcast: Broadcast) => void>();
  let stopFollowing: (() => void) | undefined;
  const delivering = createMutex();
  let sweptAt = 0;

  function publishing(broadcasts: readonly Broadcast[]): Write[] {
    if (broadcasts.length === 0) return [];
    const at = Date.now();
    const made = broadcasts.map((broadcast) => ({ _id: nextId(), at, text: JSON.stringify(broadcast) }));
    const writes = [entries.inserting(...made)];
    if (at - sweptAt < KEPT_MS) return writes;
    sweptAt = at;
    return [...writes, entries.deleting(where('at', { op: 'lt', value: at - KEPT_MS }))];
  }

  async function deliver(ids: readonly string[]): Promise<void> {
    for (const { text } of await entries.list({ filter: among('_id', ids) })) {
      const broadcast = JSON.parse(text) as Broadcast;
      for (const listener of listeners) listener(broadcast);
    }
  }

  return {
    publishing,
    async publish(broadcast) {
      await store.write(publishing([broadcast]));
    },
    subscribe(listener) {
      listeners.add(listener);
      stopFollowing ??= store.subscribe((change) => {
        if (change.kind !== 'insert' || change.table !== entries.table) return;
        // A broadcast is not stored for later, so one that cannot be read now is lost, as it would be on a broken connection.
        delivering.run(() => deliver(change.ids)).catch(() => undefined);
      });
      return () => {
        listeners.delete(listener);
        if (listeners.size > 0) return;
        stopFollowing?.();
        stopFollowing = undefined;
      };
    },
  };
}
