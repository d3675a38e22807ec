import * as z from 'zod';
import { principalOf } from '../../data/collections/actor.ts';
import { auditedIn } from '../../data/audit/key-values.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError } from '../../data/errors.ts';
import type { KeyOptions } from '../../data/key-values.ts';
import { sendJson, sendJsonList } from '../http/send-json.ts';
import type { Call, Operation } from './call.ts';
import { readJson } from './read-json.ts';

/** `GET /rest/_kv?key=` or `?prefix=`: an array of `{key, value, expiresAt}` in key order. */
export const getKeyValues: Operation = async (call) => {
  const { key, prefix, ...options } = selectionOf(call);
  if (key !== undefined) {
    const entry = await call.site.keyValues.get(key, options);
    sendJson(call.response, 200, entry ? [entry] : []);
    return;
  }
  async function* texts(): AsyncIterable<string[]> {
    for await (const batch of call.site.keyValues.list(prefix, options)) {
      yield batch.map((entry) => JSON.stringify(entry));
    }
  }
  await sendJsonList(call.response, texts());
};

const entrySchema = z.strictObject({
  key: z.string(),
  value: z.string(),
  ttl: z.number().optional(),
  keyspace: z.string().optional(),
});

/** `PUT /rest/_kv` */
export const setKeyValue: Operation = async (call) => {
  const { key, value, ttl, keyspace } = checkShape(entrySchema, await readJson(call));
  const options = auditedIn(call.site, principalOf(call.actor), 'key-value.set', keyspace);
  await call.site.keyValues.set(key, value, { ...options, ttlMs: ttl });
  sendJson(call.response, 200, { key, value });
};

/** `DELETE /rest/_kv?key=` or `?prefix=` */
export const deleteKeyValues: Operation = async (call) => {
  const { keyValues } = call.site;
  const { key, prefix, keyspace } = selectionOf(call);
  const options = auditedIn(call.site, principalOf(call.actor), 'key-value.delete', keyspace);
  const count = await (key === undefined
    ? keyValues.deleteAll(prefix, options)
    : keyValues.delete(key, options));
  sendJson(call.response, 200, { count });
};

function selectionOf({ parameters }: Call): KeyOptions & { key: string | undefined; prefix: string } {
  if (parameters.has('key') === parameters.has('prefix'))
    throw new AppError(400, 'Give either ?key= or ?prefix=.');
  return {
    key: parameters.get('key') ?? undefined,
    prefix: parameters.get('prefix') ?? '',
    keyspace: parameters.get('keyspace') ?? undefined,
  };
}
