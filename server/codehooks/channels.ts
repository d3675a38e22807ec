import type { ServerResponse } from 'node:http';
import { createMutex } from '../../data/async/mutex.ts';
import type { Broadcast } from '../../data/sites/broadcasts.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { parseRecordQuery } from '../../data/query/record-query.ts';
import type { ChannelListener, HookReply } from '../../hooks/protocol/messages.ts';
import type { ChannelMessage } from '../../hooks/protocol/codehooks-calls.ts';
import { contextOf, type RequestContext } from '../http/request-context.ts';
import { frameOf, openEventStream } from '../realtime/event-stream.ts';
import type { Site } from '../sites/site.ts';

type JoinChannel = (
  response: ServerResponse,
  listener: ChannelListener,
  headers: HookReply['headers'],
) => void;

interface Delivery {
  frame: Buffer;
  isFor: (interests: Json) => Promise<boolean>;
}

const MAX_LISTENERS = 10_000;

/** The realtime channels of codehooks.io. The server holds their connections, so these outlive a change of code. */
export function createChannels(stopping: AbortSignal): JoinChannel {
  const counts = new WeakMap<Site, number>();
  const count = (site: Site, change: number): void => void counts.set(site, (counts.get(site) ?? 0) + change);
  // Each event is prepared once, however many listeners it has.
  const deliveries = new WeakMap<Broadcast, Delivery>();

  return (response, { channel, id, interests }, headers) => {
    const { site, config } = contextOf(response.req);
    if ((counts.get(site) ?? 0) >= MAX_LISTENERS) {
      throw new AppError(429, `The site has reached the limit of ${MAX_LISTENERS} listeners on this node.`);
    }
    if (response.destroyed) return;
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    const stream = openEventStream(response, stopping);

    // An event whose query takes long to match is still sent before the next.
    const sending = createMutex();
    const leave = site.broadcasts.subscribe((broadcast) => {
      if (broadcast.audience !== 'channel' || broadcast.event !== channel) return;
      const message = broadcast.data as ChannelMessage;
      if ('removed' in message) {
        if (message.removed === id) void sending.run(() => stream.close());
        return;
      }
      const delivery =
        deliveries.get(broadcast) ?? deliveryOf(message.data, message.query as Json, site, config);
      deliveries.set(broadcast, delivery);
      const isWanted = delivery.isFor(interests as Json);
      void sending.run(async () => {
        if (await isWanted) stream.send(delivery.frame);
      });
    });
    count(site, 1);
    response.on('close', () => {
      leave();
      count(site, -1);
    });
  };
}

function deliveryOf(data: unknown, query: Json, site: Site, config: RequestContext['config']): Delivery {
  const { filter } = parseRecordQuery(query, {}, config);
  const asked: Json[] = [];
  // Every listener asks in the tick in which the event arrives, so their interests are matched in one batch.
  const answers = Promise.resolve()
    .then(() => site.collections.matchEach(filter, asked, config.limits))
    .catch((error: unknown): boolean[] => {
      site.log.error(`An event of a realtime channel was not delivered: ${messageOf(error)}`);
      return [];
    });
  return {
    frame: Buffer.from(frameOf(undefined, data)),
    async isFor(interests) {
      const index = asked.push(interests) - 1;
      return (await answers)[index] === true;
    },
  };
}
