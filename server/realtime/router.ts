import { Router } from 'express';
import * as z from 'zod';
import { checkShape } from '../../data/validation/check-shape.ts';
import { accessScopeOf, requireKey } from '../../data/collections/access.ts';
import { AppError } from '../../data/errors.ts';
import { checkBroadcastSize } from '../../data/sites/broadcasts.ts';
import { allowCaching } from '../http/cache-control.ts';
import { sendJson } from '../http/send-json.ts';
import { packagePath } from '../package-folder.ts';
import type { ServerParts } from '../parts.ts';
import { byMethod, handlerFor, type Call, type Operation } from '../rest/call.ts';
import { allowCrossOrigin } from '../rest/cross-origin.ts';
import { readJson } from '../rest/read-json.ts';
import type { Site } from '../sites/site.ts';
import { openEventStream } from './event-stream.ts';
import { createHub, type Hub } from './hub.ts';
import { isAuthenticated } from './listener.ts';

const MAX_LISTENERS = 10_000;

export function createRealtime({ store, identify, stopping }: ServerParts): Router {
  const hubs = new WeakMap<Site, Hub>();

  /** `GET /realtime` */
  const listen: Operation = async (call) => {
    const { site, actor, request, response } = call;
    const channels = namesIn(call, 'channels');
    const collections = await requestedCollections(call, channels !== undefined);
    const hub = hubs.get(site) ?? createHub(store, site);
    hubs.set(site, hub);
    if (hub.size({ isAuthenticated: isAuthenticated(actor) }) >= MAX_LISTENERS) {
      throw new AppError(429, `The site has reached the limit of ${MAX_LISTENERS} listeners on this node.`);
    }
    if (response.destroyed) return;
    const stream = openEventStream(response, stopping);
    response.on(
      'close',
      hub.join({
        stream,
        actor,
        collections,
        channels,
        needsReauthentication: false,
        identify: () => identify(request),
      }),
    );
  };

  return Router({ caseSensitive: true })
    .all('/', allowCrossOrigin, handlerFor(identify, byMethod({ GET: listen, POST: publish })))
    .get('/client.js', allowCrossOrigin, (_request, response) => {
      allowCaching(response, 'builtIn');
      response.sendFile('realtime.js', { root: packagePath('public') });
    });
}

function namesIn({ parameters }: Call, parameter: string): string[] | undefined {
  const names = parameters
    .getAll(parameter)
    .flatMap((list) => list.split(','))
    .filter(Boolean);
  return names.length > 0 ? names : undefined;
}

/** Returns the collections that a listener asks for, and refuses one that could never receive an event. */
async function requestedCollections(call: Call, hasChannels: boolean): Promise<string[] | undefined> {
  const { site, actor } = call;
  const names = namesIn(call, 'collections') ?? [];
  for (const name of names) await site.collections.authorize(actor, name, 'GET');
  if (names.length > 0 || hasChannels) return names;
  const known = [...(await site.collections.catalog.current()).values()];
  if (!actor.member && known.every((collection) => accessScopeOf(actor, collection, 'GET') === 'none')) {
    requireKey(actor, 'Listening to this site');
  }
  return undefined;
}

const messageSchema = z.object({
  event: z.string().min(1).max(200),
  data: z.json().default(null),
  public: z.boolean().optional(),
});

/** `POST /realtime` */
const publish: Operation = async (call) => {
  const { site, config, actor, response } = call;
  requireKey(actor, 'Publishing an event');
  const { event, data, public: isPublic } = checkShape(messageSchema, await readJson(call));
  checkBroadcastSize(data, config.limits);
  await site.broadcasts.publish({ event, data, audience: isPublic ? 'all' : 'known' });
  sendJson(response, 200, { event, data });
};
