import { accessScopeOf, requireKey } from '../../data/collections/access.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { sendJson } from '../http/send-json.ts';
import type { Operation } from './call.ts';

/** `GET /rest/_meta` */
export const describeCollections: Operation = async ({ site, actor, response }) => {
  requireKey(actor, 'Listing the collections');
  const collections = [...(await site.collections.catalog.current()).values()];
  sendJson(response, 200, {
    collections: collections
      .filter((collection) => accessScopeOf(actor, collection, 'GET') !== 'none')
      .map(describe),
  });
};

/** `GET /rest/c/_meta` */
export const describeCollection: Operation = async ({ site, actor, collection, response }) => {
  requireKey(actor, "Reading a collection's fields");
  sendJson(response, 200, describe(await site.collections.authorize(actor, collection, 'GET')));
};

function describe({ name, fields = {} }: Collection): object {
  return {
    name,
    fields: Object.entries(fields).map(([field, properties]) => ({ name: field, ...properties })),
  };
}
