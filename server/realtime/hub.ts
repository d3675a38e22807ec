import { setImmediate as nextTurn } from 'node:timers/promises';
import { accessScopeOf } from '../../data/collections/access.ts';
import { isAuthCollection } from '../../data/collections/auth.ts';
import type { Change, Store } from '../../data/store/contract.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { Site } from '../sites/site.ts';
import { createBacklog, type HubEvent } from './backlog.ts';
import { frameOf } from './event-stream.ts';
import { isAuthenticated, routeBroadcast, type Listener } from './listener.ts';
import { sendRecordEvents } from './record-events.ts';

/** One site's listeners on this node. It follows the change feed only while there are any. */
export interface Hub {
  /** Anonymous listeners are counted apart, so that they cannot take the places of the others. */
  size(kind: { isAuthenticated: boolean }): number;
  /** Adds a listener, and returns the function that removes it. */
  join(listener: Listener): () => void;
}

export function createHub(store: Store, site: Site): Hub {
  const listeners = new Set<Listener>();
  const anonymous = new Set<Listener>();
  const recordsPrefix = site.collections.tableOf('');
  const backlog = createBacklog();
  let unsubscribers: (() => void)[] = [];
  let isDraining = false;

  function onChange(change: Change): void {
    if (change.kind === 'reset') {
      expireActors(() => true);
      return add({ kind: 'reset' });
    }
    const { kind, table, ids } = change;
    if (table === siteTable(site.id, 'keys')) expireActors(() => true);
    // That table holds the sessions, so a member may have signed out.
    if (table === siteTable(site.id, 'expiring') && kind === 'delete')
      expireActors(({ actor }) => actor.member !== undefined);
    if (!table.startsWith(recordsPrefix)) return;
    const collection = table.slice(recordsPrefix.length);
    if (isAuthCollection({ name: collection }) && kind !== 'insert')
      expireActors(({ actor }) => ids.includes(actor.member?._id ?? ''));
    add({ kind, collection, ids: [...ids] });
  }

  function expireActors(isAffected: (listener: Listener) => boolean): void {
    for (const listener of listeners) listener.needsReauthentication ||= isAffected(listener);
  }

  function add(event: HubEvent): void {
    backlog.add(event);
    if (!isDraining) void drain();
  }

  async function drain(): Promise<void> {
    isDraining = true;
    // Waiting for the next event-loop turn lets sockets drain, and lets the changes of one commit be merged.
    for (let event = await nextEvent(); event; event = await nextEvent()) {
      await deliver(event).catch((error: unknown) => {
        site.log.error({ err: error }, 'A realtime event could not be sent');
        return deliver({ kind: 'reset' });
      });
    }
  }

  async function nextEvent(): Promise<HubEvent | undefined> {
    await nextTurn();
    const event = backlog.take();
    isDraining = event !== undefined;
    return event;
  }

  async function deliver(event: HubEvent): Promise<void> {
    for (const listener of listeners) if (listener.needsReauthentication) await reauthenticate(listener);
    if (event.kind === 'reset') {
      for (const { stream } of listeners) stream.send(frameOf('reset', { event: 'reset' }));
    } else if (event.kind === 'broadcast') {
      const known = await site.collections.catalog.current();
      const { frame, isFor } = routeBroadcast(
        event.broadcast,
        (actor, name) => accessScopeOf(actor, known.get(name) ?? { name }, 'GET') === 'own',
      );
      const bytes = Buffer.from(frame);
      for (const listener of listeners) if (isFor(listener)) listener.stream.send(bytes);
    } else await sendRecordEvents(site, event, listeners);
  }

  async function reauthenticate(listener: Listener): Promise<void> {
    listener.needsReauthentication = false;
    try {
      listener.actor = await listener.identify();
    } catch {
      listeners.delete(listener);
      listener.stream.close();
    }
  }

  return {
    size: (kind) => (kind.isAuthenticated ? listeners.size - anonymous.size : anonymous.size),
    join(listener) {
      listeners.add(listener);
      if (!isAuthenticated(listener.actor)) anonymous.add(listener);
      if (unsubscribers.length === 0) {
        unsubscribers = [
          store.subscribe(onChange),
          site.broadcasts.subscribe((broadcast) => add({ kind: 'broadcast', broadcast })),
        ];
      }
      return () => {
        listeners.delete(listener);
        anonymous.delete(listener);
        if (listeners.size === 0) for (const stop of unsubscribers.splice(0)) stop();
      };
    },
  };
}
