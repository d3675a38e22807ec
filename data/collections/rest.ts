// The record routes of the REST API, without their transport. HTTP and the hooks' `db.*` both answer through these.
import { AppError } from '../errors.ts';
import { isJsonObject, type Json } from '../json.ts';
import { rawQueryOf } from '../query/query-input.ts';
import { parseRecordQuery, type QuerySettings } from '../query/record-query.ts';
import { allOf } from '../query/tree.ts';
import type { Actor } from './actor.ts';
import { languageFilter } from './locales/read-language.ts';
import { noSuchRecord, without, type Parent } from './record.ts';
import { withSearchParameter } from './search/parameter.ts';
import type { Collections } from './service.ts';

/** The decoded segments of `/rest/<collection>/<id>/<field>/<childId>`. */
export interface RecordPath {
  collection: string;
  id?: string | undefined;
  field?: string | undefined;
  childId?: string | undefined;
}

/** What a request asks for. Below a parent, `collection` and `recordId` are those of the children. */
export interface RecordRoute {
  action: 'list' | 'get' | 'create' | 'put' | 'patch' | 'delete';
  collection: string;
  /** Empty for a list. */
  recordId: string;
  parent: Parent | undefined;
}

interface WriteRequest {
  actor: Actor;
  parameters: URLSearchParams;
  settings: QuerySettings;
  ifVersion?: number | undefined;
  /** It is called only once the actor is authorized. `value` is undefined where no body was sent. */
  readBody: () => Promise<{ value: Json | undefined; fromText: boolean }>;
}

const ON_LIST: Record<string, RecordRoute['action']> = { GET: 'list', POST: 'create' };
const ON_RECORD: typeof ON_LIST = { GET: 'get', PUT: 'put', PATCH: 'patch', DELETE: 'delete' };

/** Fails with 405 for a wrong method. A path to children needs a parent that exists, and that the actor may read. */
export async function resolveRecordRoute(
  collections: Collections,
  actor: Actor,
  method: string,
  { collection, id, field, childId }: RecordPath,
): Promise<RecordRoute> {
  const recordId = (field === undefined ? id : childId) ?? '';
  const actions = recordId === '' ? ON_LIST : ON_RECORD;
  const action = actions[method];
  if (!action) {
    const path = ['/rest', collection, id, field, childId].filter(Boolean).join('/');
    const allowed = Object.keys(actions).join(', ');
    throw new AppError(405, `${path} takes ${allowed}, not ${method}.`, { headers: { Allow: allowed } });
  }
  if (id === undefined || field === undefined) return { action, collection, recordId, parent: undefined };

  const parent = { collection, id, field };
  return { action, collection: await collections.openChildren(actor, parent), recordId, parent };
}

/** Performs a POST, PUT, PATCH or DELETE, and returns the body of its response. */
export async function writeRecords(
  collections: Collections,
  route: RecordRoute,
  request: WriteRequest,
): Promise<Json> {
  const { action, collection, recordId, parent } = route;
  if (action === 'delete') return { result: await deleteRecords(collections, route, request) };

  const { actor, parameters, ifVersion } = request;
  const verb = action === 'create' ? 'POST' : action === 'put' ? 'PUT' : 'PATCH';
  await collections.authorize(actor, collection, verb);
  const { value: body, fromText } = await request.readBody();
  if (body === undefined) throw new AppError(400, 'The request has no body. Send a JSON object.');
  const validate = parameters.get('validate') !== 'false';
  if (verb !== 'POST') {
    const options = { validate, fromText, parent, verb, ifVersion } as const;
    return collections.update(actor, collection, recordId, body, options);
  }

  // A client may post a record that it has read, to make a copy. The copy gets an id of its own.
  const bodies = (Array.isArray(body) ? body : [body]).map((record) =>
    isJsonObject(record) ? without(record, ['_id']) : record,
  );
  const records = await collections.create(actor, collection, bodies, { validate, fromText, parent });
  return Array.isArray(body) ? records : (records[0] ?? null);
}

/** Deletes one record, or with `*` as the id, those that an array of ids or `?q=` names. */
async function deleteRecords(
  collections: Collections,
  { collection, recordId, parent }: RecordRoute,
  { actor, parameters, settings, readBody }: WriteRequest,
): Promise<string[]> {
  if (recordId !== '*') {
    const ids = await collections.remove(actor, collection, [recordId], { parent });
    if (ids.length === 0) throw noSuchRecord(collection, recordId);
    return ids;
  }

  const definition = await collections.authorize(actor, collection, 'DELETE');
  const { value: body } = await readBody();
  const hasIds = body !== undefined && !(isJsonObject(body) && Object.keys(body).length === 0);
  const hasQuery = Boolean(parameters.get('q')?.trim());
  if (hasIds === hasQuery) {
    throw new AppError(400, 'Deleting with * takes either an array of ids as the body, or a query as ?q=.');
  }
  if (hasIds) return collections.remove(actor, collection, idsFrom(body), { parent });

  const { query, hints } = rawQueryOf(withSearchParameter(definition, { parameters }));
  // Ignoring one of these would delete more than was asked for.
  const narrowing = ['filter', 'search', 'max', 'skip'].find((name) => hints[`$${name}`] !== undefined);
  if (narrowing) throw new AppError(400, `Deleting by a query takes "q" alone, without "${narrowing}".`);

  const { filter, summary } = parseRecordQuery(query, {}, settings);
  if (summary) throw new AppError(400, 'Deleting by a query takes conditions alone, without "$distinct".');
  const language = languageFilter(
    definition,
    settings.locales ?? [],
    hints.$locale ?? parameters.get('locale'),
  );
  return collections.removeWhere(actor, collection, allOf(filter, language), { parent });
}

function idsFrom(body: Json): string[] {
  if (Array.isArray(body) && body.every((id) => typeof id === 'string')) return body;
  throw new AppError(400, 'The body must be an array of ids, each a string.');
}
