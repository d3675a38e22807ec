import type { Actor } from '../../../data/collections/actor.ts';
import { resolveRecordRoute, writeRecords, type RecordPath } from '../../../data/collections/rest.ts';
import { AppError } from '../../../data/errors.ts';
import type { Json } from '../../../data/json.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { RecordCalls } from '../../protocol/host-calls.ts';
import type { Input } from '../../protocol/peer.ts';

/** Hands restdb.io's `db.get('/rest/posts?sort=date')` and the other `db` calls to the REST API's record routes. */
export async function answerAsRest(
  { collections, config }: SiteData,
  actor: Actor,
  { method, path: url, query = {}, hints = {}, body }: Input<RecordCalls, 'records.rest'>,
): Promise<Json> {
  const { path, parameters } = parseUrl(url);
  const route = await resolveRecordRoute(collections, actor, method, path);
  const { action, collection, recordId, parent } = route;
  const question = { query: query as Json, hints: hints as Json, parameters };
  if (action === 'list') return collections.ask(actor, collection, question, { parent });
  if (action === 'get') {
    return collections.get(actor, collection, recordId, { hints: question.hints, parameters, parent });
  }
  return writeRecords(collections, route, {
    actor,
    parameters,
    settings: await config(),
    // Scripts pass null where they have no body but must reach the callback's position.
    readBody: () => Promise.resolve({ value: (body ?? undefined) as Json | undefined, fromText: false }),
  });
}

function parseUrl(url: string): { path: RecordPath; parameters: URLSearchParams } {
  const [, route = '', search = ''] = /^\/?(?:rest\/)?([^?]+?)\/?(?:\?(.*))?$/s.exec(url) ?? [];
  const segments = route.split('/');
  if (segments.includes('') || segments.length > 4) {
    throw new AppError(404, `"${url}" is not a path such as /rest/posts.`);
  }
  try {
    const [collection = '', id, field, childId] = segments.map(decodeURIComponent);
    return { path: { collection, id, field, childId }, parameters: new URLSearchParams(search) };
  } catch {
    throw new AppError(400, `The path "${url}" has invalid percent-encoding.`);
  }
}
