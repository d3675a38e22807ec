import type { Actor } from '../../../data/collections/actor.ts';
import { resolveRecordRoute, writeRecords, type RecordPath } from '../../../data/collections/rest.ts';
import {
  answerVersionRoute,
  matchVersionRoute,
  type PreviewUrl,
  type VersionResponse,
} from '../../../data/collections/versions/rest.ts';
import { AppError } from '../../../data/errors.ts';
import type { Json } from '../../../data/json.ts';
import { limitError, type Limits } from '../../../data/limits.ts';
import { sizeOf } from '../../../data/query/size.ts';
import type { SiteData } from '../../../data/sites/site-data.ts';
import type { RecordCalls } from '../../protocol/host-calls.ts';
import type { Input } from '../../protocol/peer.ts';

/** Hands restdb.io's `db.get('/rest/posts?sort=date')` and the other `db` calls to the REST API's record routes. */
export async function answerAsRest(
  { collections, config }: SiteData,
  actor: Actor,
  { method, path: url, query = {}, hints = {}, body, ifVersion }: Input<RecordCalls, 'records.rest'>,
  previewUrl: PreviewUrl,
): Promise<Json> {
  const { segments, parameters } = parseUrl(url);
  // Scripts pass null where they have no body but must reach the callback's position.
  const readBody = (): Promise<{ value: Json | undefined; fromText: boolean }> =>
    Promise.resolve({ value: (body ?? undefined) as Json | undefined, fromText: false });
  const versionRoute = matchVersionRoute(segments);
  const request = { actor, method, parameters, ifVersion, readBody, previewUrl };
  const response = versionRoute && (await answerVersionRoute(collections, versionRoute, request));
  if (response) return bodyOf(response, (await config()).limits);

  if (segments.length > 4) throw notAPath(url);
  const path: RecordPath = {
    collection: segments[0] ?? '',
    id: segments[1],
    field: segments[2],
    childId: segments[3],
  };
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
    readBody,
  });
}

async function bodyOf(response: VersionResponse, limits: Limits): Promise<Json> {
  if (!('list' in response)) return response.body;
  const items: Json[] = [];
  let bytes = 0;
  for await (const batch of response.list) {
    bytes += sizeOf(batch);
    if (bytes > limits.answerBytes) throw limitError(422, 'The list', 'answerBytes', limits);
    items.push(...batch);
  }
  return items;
}

function notAPath(url: string): AppError {
  return new AppError(404, `"${url}" is not a path such as /rest/posts.`);
}

function parseUrl(url: string): { segments: string[]; parameters: URLSearchParams } {
  const [, route = '', search = ''] = /^\/?(?:rest\/)?([^?]+?)\/?(?:\?(.*))?$/s.exec(url) ?? [];
  const segments = route.split('/');
  if (segments.includes('')) throw notAPath(url);
  try {
    return { segments: segments.map(decodeURIComponent), parameters: new URLSearchParams(search) };
  } catch {
    throw new AppError(400, `The path "${url}" has invalid percent-encoding.`);
  }
}
