import { sendJson } from '../http/send-json.ts';
import type { Operation } from './call.ts';
import { readOptionalBody } from './read-json.ts';

/** `GET /rest/_keys` */
export const listKeys: Operation = async ({ site, response }) => {
  sendJson(response, 200, await site.keys.list());
};

/** `POST /rest/_keys`. Its response is the only time that the API key is shown. */
export const createKey: Operation = async (call) => {
  const { value = {} } = await readOptionalBody(call);
  sendJson(call.response, 201, await call.site.keys.create(value, call.actor));
};

/** `DELETE /rest/_keys/<id>` */
export const revokeKey: Operation = async ({ site, actor, recordId, response }) => {
  await site.keys.revoke(recordId, actor);
  sendJson(response, 200, { result: [recordId] });
};
