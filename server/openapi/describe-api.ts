import { accessScopeOf, hasFullAccess, requireKey } from '../../data/collections/access.ts';
import { sendJson } from '../http/send-json.ts';
import type { Operation } from '../rest/call.ts';
import { originOf } from '../rest/view.ts';

/** `GET /rest/_swagger.json`: the part of the API that the key may use. */
export const describeApi: Operation = async (call) => {
  const { site, config, actor, response } = call;
  requireKey(actor, "The API's description");
  const { openApiDocument } = await import('./document.ts');
  const collections = [...(await site.collections.catalog.current()).values()].filter((collection) =>
    (['GET', 'POST'] as const).some((verb) => accessScopeOf(actor, collection, verb) !== 'none'),
  );
  // A route's path may be its only secret, as a webhook's often is, and a limited key may be public.
  const manifest = hasFullAccess(actor) ? await site.hooks.manifest() : undefined;
  sendJson(
    response,
    200,
    openApiDocument({ title: config.name, origin: originOf(call), collections, actor, manifest }),
  );
};
