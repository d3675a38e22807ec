import { setImmediate as nextTurn } from 'node:timers/promises';
import { accessScopeOf } from '../../data/collections/access.ts';
import { isAuthCollection } from '../../data/collections/auth.ts';
import type { Change, Store } from '../../data/store/contract.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { Site } from '../sites/site.ts';
import { createBacklog, type News } from './backlog.ts';
import { frameOf } from './event-stream.ts';
import { addressed, type Listener } from './listener.ts';
import { tellOfRecords } from './record-events.ts';

/** One site's listeners on this node. It follows the change feed only while there are any. */
export interface Hub {
  size(): number;
  /** Gives the way to leave. */
  join(listener: Listener): () => void;
}

export function createHub(store: Store, site: Site): Hub {
  const listeners = new Set<Listener>();
  const recordsPrefix = site.collections.tableOf('');
  const backlog = createBacklog();
  let stoppers: (() => void)[] = [];
  let isTelling = false;

  function onChange(change: Change): void {
    if (change.kind === 'reset') {
      doubt(() => true);
      return add({ kind: 'reset' });
    }
    const { kind, table, ids } = change;
    if (table === siteTable(site.id, 'keys')) doubt(() => true);
    // Sessions are kept there.
    if (table === siteTable(site.id, 'expiring') && kind === 'delete')
      doubt(({ actor }) => actor.member !== undefined);
    if (!table.startsWith(recordsPrefix)) return;
    const collection = table.slice(recordsPrefix.length);
    if (isAuthCollection({ name: collection }) && kind !== 'insert')
      doubt(({ actor }) => ids.includes(actor.member?._id ?? ''));
    add({ kind, collection, ids: [...ids] });
  }

  function doubt(isTouched: (listener: Listener) => boolean): void {
    for (const listener of listeners) listener.isInDoubt ||= isTouched(listener);
  }

  function add(news: News): void {
    backlog.add(news);
    if (!isTelling) void tellAll();
  }

  async function tellAll(): Promise<void> {
    isTelling = true;
    // Each turn lets sockets drain, and lets the writes of one commit gather.
    for (let news = await nextNews(); news; news = await nextNews()) {
      await tell(news).catch((error: unknown) => {
        site.log.error({ err: error }, 'A realtime event could not be sent');
        return tell({ kind: 'reset' });
      });
    }
  }

  async function nextNews(): Promise<News | undefined> {
    await nextTurn();
    const news = backlog.take();
    isTelling = news !== undefined;
    return news;
  }

  async function tell(news: News): Promise<void> {
    for (const listener of listeners) if (listener.isInDoubt) await settle(listener);
    if (news.kind === 'reset') {
      for (const { stream } of listeners) stream.send(frameOf('reset', { event: 'reset' }));
    } else if (news.kind === 'broadcast') {
      const known = await site.collections.catalog.current();
      const { frame, isFor } = addressed(
        news.broadcast,
        (actor, name) => accessScopeOf(actor, known.get(name) ?? { name }, 'GET') === 'own',
      );
      const bytes = Buffer.from(frame);
      for (const listener of listeners) if (isFor(listener)) listener.stream.send(bytes);
    } else await tellOfRecords(site, news, listeners);
  }

  async function settle(listener: Listener): Promise<void> {
    listener.isInDoubt = false;
    try {
      listener.actor = await listener.identify();
    } catch {
      listeners.delete(listener);
      listener.stream.close();
    }
  }

  return {
    size: () => listeners.size,
    join(listener) {
      listeners.add(listener);
      if (stoppers.length === 0) {
        stoppers = [
          store.subscribe(onChange),
          site.broadcasts.subscribe((broadcast) => add({ kind: 'broadcast', broadcast })),
        ];
      }
      return () => {
        listeners.delete(listener);
        if (listeners.size === 0) for (const stop of stoppers.splice(0)) stop();
      };
    },
  };
}
