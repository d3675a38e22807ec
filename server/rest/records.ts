import { resolveRecordRoute, writeRecords, type RecordPath } from '../../data/collections/rest.ts';
import {
  answerVersionRoute,
  matchVersionRoute,
  type VersionRoute,
} from '../../data/collections/versions/rest.ts';
import { AppError } from '../../data/errors.ts';
import { sendJson, sendJsonList, sendQueryResult } from '../http/send-json.ts';
import { createPreviewLink } from '../preview/links.ts';
import { notInApi, type Call, type Operation } from './call.ts';
import { listRecords } from './list-records.ts';
import { withNestedFields } from './nested-fields.ts';
import { readOptionalBody } from './read-json.ts';
import { originOf, viewOf } from './view.ts';

/** Every method on `/rest/<collection>`, on its records, on their children, and on their other versions. */
export const handleRecords: Operation = async (call) => {
  const { site, config, actor, parameters, request, response } = call;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const path = request.params as unknown as RecordPath;
  const versionRoute = matchVersionRoute(segmentsOf(request.params));
  if (versionRoute && (await handleVersions(call, method, versionRoute))) return;
  if (request.params.action !== undefined) throw notInApi(call.path);

  const route = await resolveRecordRoute(site.collections, actor, method, path);
  const { action, collection, recordId, parent } = route;
  if (action === 'list' || action === 'get') {
    Object.assign(call, { collection, recordId, parent });
    return action === 'list' ? listRecords(call) : getRecord(call);
  }

  const isUpdate = action === 'put' || action === 'patch';
  const result = await writeRecords(site.collections, route, {
    actor,
    parameters,
    settings: config,
    ifVersion: isUpdate ? expectedVersion(request.headers['if-match']) : undefined,
    readBody: () => readBody(call),
  });
  sendJson(response, action === 'create' ? 201 : 200, result);
};

function segmentsOf({ collection, id, field, childId, action }: Call['request']['params']): string[] {
  return [collection, id, field, childId, action].filter((segment) => typeof segment === 'string');
}

/** Returns false if the path turns out to be a record's. */
async function handleVersions(call: Call, method: string, route: VersionRoute): Promise<boolean> {
  const { site, actor, parameters, request, response } = call;
  const result = await answerVersionRoute(site.collections, route, {
    actor,
    method,
    parameters,
    ifVersion: method === 'GET' ? undefined : expectedVersion(request.headers['if-match']),
    readBody: () => readBody(call),
    previewUrl: async (...draft) => originOf(call) + (await createPreviewLink(site, ...draft)),
  });
  if (!result) return false;
  if ('list' in result) await sendJsonList(response, textsOf(result.list));
  else sendJson(response, result.status, result.body);
  return true;
}

async function* textsOf(batches: AsyncIterable<unknown[]> | unknown[][]): AsyncIterable<string[]> {
  for await (const batch of batches) if (batch.length > 0) yield batch.map((item) => JSON.stringify(item));
}

async function readBody(call: Call): ReturnType<typeof readOptionalBody> {
  const body = await readOptionalBody(call);
  if (body.value === undefined || !body.fromText) return body;
  return { value: withNestedFields(body.value, call.config.limits), fromText: true };
}

function expectedVersion(ifMatch: string | undefined): number | undefined {
  if (ifMatch === undefined || ifMatch === '*') return undefined;
  const [, version] = /^(?:W\/)?"?(\d+)"?$/.exec(ifMatch) ?? [];
  if (version === undefined) throw new AppError(400, `If-Match takes a record's _version, not ${ifMatch}.`);
  return Number(version);
}

/** `GET /rest/c/<id>` */
const getRecord: Operation = async (call) => {
  const { site, actor, collection, recordId, parameters, response } = call;
  await sendQueryResult(
    response,
    await site.collections.get(actor, collection, recordId, { ...viewOf(call), parameters }),
  );
};
