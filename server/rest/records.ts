import { resolveRecordRoute, writeRecords, type RecordPath } from '../../data/collections/rest.ts';
import { AppError } from '../../data/errors.ts';
import { sendJson, sendQueryResult } from '../http/send-json.ts';
import type { Call, Operation } from './call.ts';
import { listRecords } from './list-records.ts';
import { withNestedFields } from './nested-fields.ts';
import { readOptionalBody } from './read-json.ts';
import { viewOf } from './view.ts';

/** Every method on `/rest/<collection>`, on its records, and on their children. */
export const handleRecords: Operation = async (call) => {
  const { site, config, actor, parameters, request, response } = call;
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const path = request.params as unknown as RecordPath;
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
