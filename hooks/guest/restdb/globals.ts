import type { Fields } from '../../protocol/messages.ts';
import { library } from '../libraries.ts';
import type { Native } from '../native/native.ts';
import { wireQuery } from '../native/data/wire-query.ts';
import type { Runtime } from '../runtime.ts';
import { orCallback } from './callbacks.ts';
import { createRequest } from './request.ts';

/** What restdb.io's scripts use without importing it. */
export function createGlobals({ ask, site }: Runtime, { sendMail }: Native): Fields {
  const writing = (method: string): unknown =>
    orCallback(async (path: string, body?: unknown) => ask('records.rest', { method, path, body }));
  const db = {
    get: orCallback(async (path: string, query?: unknown, hints?: Fields | null) =>
      ask('records.rest', { method: 'GET', path, query: wireQuery(query), hints: hints ?? {} }),
    ),
    post: writing('POST'),
    put: writing('PUT'),
    patch: writing('PATCH'),
    delete: writing('DELETE'),
  };

  const globals = {
    db,
    context: { settings: site.settings },
    request: createRequest(),
    sendMail: orCallback(logFailure(sendMail)),
    template: (source: string, data: unknown) => library('handlebars').compile(source)(data),
    slack: orCallback(logFailure(postToSlack)),
  };
  for (const [name, module] of [
    ['_', 'lodash'],
    ['moment', 'moment'],
    ['async', 'async'],
  ] as const) {
    Object.defineProperty(globals, name, {
      configurable: true,
      get: () => library(module),
      // Scripts write `_ = require('lodash')`, with no declaration.
      set: (value: unknown) => Object.defineProperty(globalThis, name, { value, writable: true }),
    });
  }
  return globals;
}

/** Logs a failed send, since scripts often ignore the callback's error. */
function logFailure<T>(send: (message: T) => Promise<unknown>): (message: T) => Promise<unknown> {
  return (message) =>
    send(message).catch((error: unknown) => {
      console.warn('A message was not sent: %s', (error as Error).message);
      throw error;
    });
}

async function postToSlack({ message, slackhookurl, channel }: Record<string, string>): Promise<string> {
  const response = await fetch(slackhookurl ?? '', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ text: message, channel }),
  });
  const answer = await response.text();
  if (response.ok) return answer;
  throw new Error(`Slack answered ${response.status}: ${answer}`);
}
