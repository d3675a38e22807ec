import { EventEmitter } from 'node:events';
import { STATUS_CODES } from 'node:http';
import type { Fields } from '../../protocol/messages.ts';
import { library } from '../libraries.ts';
import { bytesOf, type Reply } from '../native/http/response-writer.ts';
import type { ReplyBody } from '../native/http/streamed-body.ts';
import { withCharset } from '../native/http/route-response.ts';

/** The `res` of codehooks.io. Its methods need no `this`, and a stream may be piped into it. */
export interface AppResponse extends EventEmitter {
  status: (status: unknown) => AppResponse;
  end: (body?: unknown) => void;
  json: (value: unknown) => void;
  readonly writableEnded: boolean;
}

/** Gives a view's HTML, or undefined where the app has no view engine. */
export type RenderView = (view: string, data: Fields) => Promise<string | undefined>;

const PLAIN_TEXT = 'text/plain; charset=utf-8';

export function createResponse(reply: Reply, renderView: RenderView): AppResponse {
  const events = new EventEmitter();
  let body: ReplyBody | undefined;

  function stream(): ReplyBody | undefined {
    if (body) return body;
    body = reply.stream();
    for (const event of ['drain', 'finish', 'close']) body?.on(event, () => events.emit(event));
    return body;
  }

  function set(name: string | Fields, value?: unknown): AppResponse {
    if (typeof name !== 'string') for (const [each, text] of Object.entries(name)) set(each, text);
    else reply.setHeader(name, /^content-type$/i.test(name) ? withCharset(String(value)) : value);
    return response;
  }

  function end(given?: unknown): void {
    if (body) return reply.end(given === undefined || given === null ? undefined : chunkOf(given));
    // Crudlify's messages repeat what a visitor sent, so only text that opens with a tag is a page.
    if (typeof given === 'string' && !/^\s*</.test(given)) reply.end(given, PLAIN_TEXT);
    else reply.end(sendable(given));
  }

  function status(code: unknown): AppResponse {
    reply.setStatus(code);
    return response;
  }

  /** Programs write `res.json(x).end()`. */
  const chained = (send: (value: unknown) => void) => (value: unknown) => {
    send(value);
    return response;
  };

  const methods = {
    ...{ status, set, header: set, headers: set, setHeader: set, end, send: chained(end) },
    json: chained((value) => reply.json(sendable(value))),
    write: (chunk: unknown) => stream()?.write(chunkOf(chunk)) ?? false,
    flushHeaders: () => void stream(),
    writeHead: (code: number, headers: Fields = {}) => set(headers).status(code),
    sendStatus: (code: number) => status(code).end(STATUS_CODES[code]),
    type: (type: string) =>
      set('content-type', type.includes('/') ? type : library('codehooks-js').typeOf(type)),
    getHeader: (name: string) => reply.headers[name.toLowerCase()],
    removeHeader: (name: string) => void Reflect.deleteProperty(reply.headers, name.toLowerCase()),
    redirect: (first: unknown, second?: unknown) => reply.redirect(first, second),
    async render(view: string, data: Fields = {}) {
      const html = await renderView(view, data);
      if (html === undefined) reply.render({ page: view, variables: data });
      else reply.end(html);
    },
  };
  const response = Object.defineProperties(Object.assign(events, methods), {
    statusCode: { get: () => reply.status, set: status },
    headersSent: { get: () => reply.isSent },
    writableEnded: { get: () => (body ? body.writableEnded : reply.isSent) },
    // Programs write `source.pipe(res.writable)`.
    writable: { get: () => response },
  }) as unknown as AppResponse;
  return response;
}

function chunkOf(value: unknown): string | Buffer {
  return typeof value === 'string' ? value : (bytesOf(value) ?? JSON.stringify(sendable(value)));
}

/** Programs send what they caught, and JSON would leave an error's message out. */
function sendable(value: unknown): unknown {
  if (!(value instanceof Error) || 'toJSON' in value) return value;
  return { ...Object.fromEntries(Object.entries(value)), message: value.message };
}
