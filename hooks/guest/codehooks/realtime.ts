import { randomBytes } from 'node:crypto';
import type { ChannelListener, Fields } from '../../protocol/messages.ts';
import type { KeyValueApi } from '../native/data/kv.ts';
import { wireQuery } from '../native/data/wire-query.ts';
import type { Runtime } from '../runtime.ts';
import { translated } from './queries.ts';

interface Listener {
  _id: string;
  subscribe: unknown;
  timestamp: string;
}

export interface Realtime {
  /** These take the place of the package's own, which write to collections that its platform watches. */
  api: {
    createListener: (channel: string, interests?: unknown) => Promise<Listener>;
    getListener: (channel: string, id: string) => Promise<Listener>;
    getListeners: (channel: string) => Promise<Listener[]>;
    removeListener: (channel: string, id: string) => Promise<Listener>;
    publishEvent: (channel: string, data: unknown, query?: unknown) => Promise<Fields>;
  };
  /** Undefined for an id that the channel does not know. */
  admit(channel: string, id: string): Promise<ChannelListener | undefined>;
}

/** Few programs remove their listeners, so one that has not connected for this long is forgotten. */
const LISTENER_TTL_MS = 30 * 24 * 60 * 60_000;

export function createRealtime({ ask }: Runtime, kv: KeyValueApi): Realtime {
  const nameOf = (channel: string): string => channel.replace(/^\/?/, '/');
  const spaceOf = (channel: string): { keyspace: string } => ({
    keyspace: `codehooks:listeners:${nameOf(channel)}`,
  });
  const find = async (channel: string, id: string): Promise<Listener | null> =>
    (await kv.getObj(id, spaceOf(channel))) as Listener | null;
  const keep = (channel: string, listener: Listener): Promise<Listener> =>
    kv.setObj(listener._id, listener, { ...spaceOf(channel), ttl: LISTENER_TTL_MS });

  async function getListener(channel: string, id: string): Promise<Listener> {
    const listener = await find(channel, id);
    if (listener) return listener;
    throw Object.assign(new Error(`The channel "${channel}" has no listener "${id}".`), { status: 404 });
  }

  return {
    api: {
      // The id is a listener's only credential, so it must be unguessable.
      createListener: (channel, subscribe = {}) =>
        keep(channel, {
          _id: randomBytes(16).toString('hex'),
          subscribe,
          timestamp: new Date().toISOString(),
        }),
      getListener,
      getListeners: async (channel) =>
        (await kv.getAll('', spaceOf(channel)).toArray()).map(({ val }) => JSON.parse(val) as Listener),
      async removeListener(channel, id) {
        const listener = await getListener(channel, id);
        await kv.del(id, spaceOf(channel));
        await ask('channels.publish', { channel: nameOf(channel), removed: id });
        return listener;
      },
      async publishEvent(channel, data, query = {}) {
        await ask('channels.publish', {
          channel: nameOf(channel),
          data,
          query: wireQuery(translated(query)),
        });
        return {
          _id: randomBytes(12).toString('hex'),
          channel,
          data,
          query,
          timestamp: new Date().toISOString(),
        };
      },
    },
    async admit(channel, id) {
      const listener = await find(channel, id);
      if (!listener) return undefined;
      await keep(channel, listener);
      return { channel: nameOf(channel), id, interests: listener.subscribe };
    },
  };
}
