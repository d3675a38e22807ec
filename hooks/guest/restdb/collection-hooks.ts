import type { Fields, TriggerEntry } from '../../protocol/messages.ts';
import type { TriggerCall, TriggerResult } from '../../protocol/guest-calls.ts';
import { messageIn } from '../native/http/route-response.ts';
import { wireQuery } from '../native/data/wire-query.ts';
import type { Runtime } from '../runtime.ts';

type Hook = (request: Fields, response: Fields) => unknown;

interface Outcome {
  data?: Fields;
  query?: Fields;
  hint?: Fields;
  error?: unknown;
}

/** Registers the handlers of hooks/collections/NAME.js, such as `beforePOST`, as triggers. */
export function addCollectionHooks(
  { registry, tasks }: Runtime,
  file: string,
  collection: string,
  hooks: Fields,
): void {
  for (const [name, hook] of Object.entries(hooks)) {
    if (typeof hook !== 'function') continue;
    const moment = name.startsWith('before') ? 'before' : 'after';
    registry.triggers.push({
      entry: { collection, moment, verb: name.slice(moment.length) as TriggerEntry['verb'], file },
      fire: (call, cause) =>
        tasks.run<TriggerResult>(cause, async ({ resolve, quiet }) => {
          const request = requestOf(call);
          const end = (outcome?: Outcome | null): void => resolve(resultOf(call, request, outcome ?? {}));
          await (hook as Hook)(request, { end, send: end });
          // A `before` hook must call `res.end`. An `after` hook also ends when it has no pending work.
          if (moment === 'after') await quiet().then(() => end());
        }),
    });
  }
}

function requestOf({ verb, moment, body, id, record, previous, member, key, ...call }: TriggerCall): Fields {
  const headers = key === undefined ? call.headers : { ...call.headers, 'x-apikey': key };
  const about = { '#headers': headers, '#usersession': member ?? {} };
  if (verb === 'GET') return { query: body.query, hint: { ...(body.hints as Fields), ...about }, headers };

  const { _created, _changed, _createdby, _changedby } = record ?? {};
  const meta = verb === 'POST' ? { _created, _changed, _createdby, _changedby } : {};
  return {
    body: { ...(verb === 'DELETE' ? previous : body), ...meta, _id: id },
    query: verb === 'POST' ? {} : { _id: id },
    hint: about,
    headers,
    ...(moment === 'after' && { result: record ?? { ...previous, result: [id] } }),
  };
}

function resultOf(
  { verb }: TriggerCall,
  request: Fields,
  { data, query, hint, error }: Outcome,
): TriggerResult {
  if (error) {
    const { statuscode, statusCode = statuscode, status = statusCode } = error as Fields;
    return { refusal: { status: Number(status ?? 400), message: messageIn(error) } };
  }
  if (verb !== 'GET') return { body: data ?? (request.body as Fields) };
  const hints = Object.entries(hint ?? (request.hint as Fields)).filter(([name]) => !name.startsWith('#'));
  return { body: { query: wireQuery(query ?? request.query), hints: Object.fromEntries(hints) } };
}
