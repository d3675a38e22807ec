import type { RequestHandler } from 'express';
import type { Surface } from '../../hooks/protocol/messages.ts';
import { ROUTE_PREFIXES } from '../../hooks/protocol/route-pattern.ts';
import { createChannels } from '../codehooks/channels.ts';
import { contextOf } from '../http/request-context.ts';
import type { ServerParts } from '../parts.ts';
import { redirectMissing } from '../redirects/send-redirect.ts';
import { hookRequestOf } from './hook-request.ts';
import { sendReply } from './send-reply.ts';
import { readSession, saveSession } from './sessions.ts';

/** Forwards a request to the matching route in the site's hooks. Any other request goes on, with its body unread. */
export function hookRoutes({ identify, stopping }: ServerParts, surface: Surface): RequestHandler {
  const joinChannel = createChannels(stopping);
  return async (request, response, next): Promise<void> => {
    const { site, path: wholePath } = contextOf(request);
    const path = wholePath.slice(ROUTE_PREFIXES[surface].length) || '/';
    if (!(await site.hooks.claims(surface, request.method, path))) {
      next();
      return;
    }

    const actor = await identify(request, { lenient: true });
    const session = await readSession(request);
    const reply = await site.hooks.answer({
      session: session?.values,
      ...(await hookRequestOf(request, surface, path, actor)),
    });
    // The body has been consumed, so no later route of this router could handle the request.
    if (!reply) next(surface === 'cloud' ? 'router' : undefined);
    else if (reply.channel) joinChannel(response, reply.channel, reply.headers);
    else {
      try {
        if (reply.session) await saveSession(request, response, session, reply.session);
        if (surface === 'root' && reply.status === 404 && (await redirectMissing(request, response))) return;
        await sendReply(request, response, reply, { actor, stopping });
      } finally {
        reply.rest?.abandon();
      }
    }
  };
}
