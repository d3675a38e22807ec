import { isDeepStrictEqual } from 'node:util';
import type { Fields, TriggerEntry } from '../../../protocol/messages.ts';
import type { TriggerCall, TriggerResult } from '../../../protocol/guest-calls.ts';
import type { Cause } from '../../../protocol/peer.ts';
import { expectType } from '../../errors.ts';
import type { Registry } from '../../registry.ts';
import type { Runtime } from '../../runtime.ts';
import { callersPlace } from '../../stack.ts';
import type { Extensions, TriggerHandler } from '../extensions.ts';
import type { Models } from './models.ts';
import { customerOf } from '../http/request.ts';
import { messageIn } from '../http/route-response.ts';

export type RegisterTrigger = (
  events: Pagehook.WriteEvent | Pagehook.WriteEvent[],
  collection: string,
  handler: TriggerHandler,
) => void;

const VERBS_BY_EVENT = new Map<string, TriggerEntry['verb'][]>([
  ['created', ['POST']],
  ['updated', ['PUT', 'PATCH']],
  ['deleted', ['DELETE']],
]);

/**
 * Runs the `before` triggers of every dialect in the order they were registered, each on what the last one left, or
 * the one `after` trigger that the call names.
 */
export async function fireTriggers(
  { triggers }: Registry,
  first: TriggerCall,
  cause: Cause,
): Promise<TriggerResult> {
  const { collection, moment, verb, handler } = first;
  const matching = triggers.filter(
    ({ entry }) => entry.collection === collection && entry.moment === moment && entry.verb === verb,
  );
  if (handler) {
    await matching.filter(({ entry }) => entry.file === handler.file)[handler.index]?.fire(first, cause);
    return { body: {} };
  }

  let call = first;
  for (const { fire } of matching) {
    const result = await fire(call, cause);
    if ('refusal' in result) return result;
    call = { ...call, body: result.body, record: call.record && recordAfter(call, result.body) };
  }
  return { body: call.body };
}

function recordAfter({ record, previous, body: before }: TriggerCall, body: Fields): Fields {
  const dropped = Object.keys(before).filter((key) => !(key in body));
  const merged = { ...record, ...Object.fromEntries(dropped.map((key) => [key, previous?.[key]])), ...body };
  const unset = (body.$unset ?? {}) as Fields;
  return Object.fromEntries(
    Object.entries(merged).filter(([key]) => !key.startsWith('$') && !(key in unset)),
  );
}

/** `Cloud.before('created', 'posts', fn)` and `Cloud.after`. A handler that does not refuse allows. */
export function createTriggers(
  { registry, tasks }: Runtime,
  models: Models,
  extensions: Extensions,
): Record<'before' | 'after', RegisterTrigger> {
  function fire(handler: TriggerHandler, call: TriggerCall, cause: Cause): Promise<TriggerResult> {
    return tasks.run<TriggerResult>(cause, async ({ resolve, quiet }) => {
      const { collection, previous = {}, record = previous, headers, member, kinds } = call;
      const object = models.objectOf(collection).adopt(structuredClone(record), { previous, kinds });
      const request = extensions.triggerRequest({
        object,
        changes: changesBetween(previous, record),
        headers,
        customer: customerOf(member, models),
      });
      const success = (): void => resolve({ body: withFields(call, object.unsavedFields()) });
      const error = (first: unknown, second?: unknown): void => {
        const status = typeof first === 'number' ? first : 400;
        const field = typeof first === 'string' && second !== undefined ? first : undefined;
        resolve({ refusal: { status, message: messageIn(second ?? first), ...(field && { field }) } });
      };
      await handler(request, { success, error });
      await quiet();
      success();
    });
  }

  function register(
    moment: TriggerEntry['moment'],
    event: string,
    collection: string,
    handler: TriggerHandler,
  ): void {
    expectType(event, 'string', "A trigger's event");
    const verbs = VERBS_BY_EVENT.get(event);
    if (!verbs)
      throw new TypeError(`"${event}" is not an event of a trigger: use created, updated or deleted.`);
    expectType(collection, 'string', "A trigger's collection");
    expectType(handler, 'function', 'A trigger');
    for (const verb of verbs) {
      registry.triggers.push({
        entry: { collection, moment, verb, ...callersPlace() },
        fire: (call, cause) => fire(handler, call, cause),
      });
    }
  }

  const registerFor =
    (moment: TriggerEntry['moment']): RegisterTrigger =>
    (events, collection, handler) => {
      for (const event of [events].flat()) register(moment, event, collection, handler);
    };
  return { before: registerFor('before'), after: registerFor('after') };
}

function changesBetween(previous: Fields, record: Fields): Record<string, [unknown, unknown]> {
  const changed = Object.keys({ ...previous, ...record }).filter(
    (key) => !key.startsWith('_') && !isDeepStrictEqual(previous[key], record[key]),
  );
  return Object.fromEntries(changed.map((key) => [key, [previous[key] ?? null, record[key] ?? null]]));
}

/** Merges the fields that a trigger set into the body. They override the body's own values and update operators. */
function withFields({ body, verb }: TriggerCall, fields: Fields): Fields {
  const untouched = (source: Fields): [string, unknown][] =>
    Object.entries(source).filter(([path]) => !Object.hasOwn(fields, path.split('.')[0] ?? ''));
  const result = Object.fromEntries(
    untouched(body).map(([key, value]) => [
      key,
      key.startsWith('$') ? Object.fromEntries(untouched(value as Fields)) : value,
    ]),
  );
  for (const [key, value] of Object.entries(fields)) {
    if (value !== undefined) result[key] = value;
    else if (verb !== 'POST') result.$unset = { ...(result.$unset as Fields | undefined), [key]: 1 };
  }
  return result;
}
