import * as contentDisposition from 'content-disposition';
import type { Fields } from '../../../protocol/messages.ts';
import type { Extensions } from '../extensions.ts';
import type { Reply } from './response-writer.ts';

/** `type` is another name for `contentType`. */
type SendOptions = Parameters<Pagehook.Send>[1] & { type?: string };

const JSON_TYPE = 'application/json; charset=utf-8';
const PLAIN_TEXT = 'text/plain; charset=utf-8';

/** The `res` of a route. Its methods need no `this`, so `promise.then(res.success, res.error)` works. */
export function createResponse(reply: Reply, extensions: Extensions): Pagehook.Response {
  function prepare({
    status,
    contentType,
    type = contentType,
    filename,
    disposition,
    headers = {},
  }: SendOptions = {}): Reply {
    if (status !== undefined) reply.setStatus(status);
    if (type !== undefined) reply.setHeader('content-type', withCharset(type));
    if (filename !== undefined)
      reply.setHeader('content-disposition', contentDisposition.create(filename, { type: disposition }));
    for (const [name, value] of Object.entries(headers)) reply.setHeader(name, value);
    return reply;
  }

  const response: Pagehook.Response = extensions.routeResponse({
    status(status) {
      reply.setStatus(status);
      return response;
    },
    setHeader(name, value) {
      reply.setHeader(name, value);
      return response;
    },
    json: (value, options) => (options ? prepare(options) : reply).json(value),
    html: (html, options) => prepare(options).end(String(html)),
    send: (data, options) => prepare(options).end(data, PLAIN_TEXT),
    redirect: (first: unknown, second?: unknown) =>
      reply.redirect(
        first,
        typeof first === 'number' || typeof second === 'number'
          ? second
          : (second as Fields | undefined)?.status,
      ),
    render: (page, variables = {}, options) => prepare(options).render({ page, variables }),
    success: (body = { success: true }, options) => prepare(options).end(body, PLAIN_TEXT),
    error(...given) {
      const { status, message } = refusalOf(given, 500);
      const reason: unknown = given.at(-1);
      const isBody = typeof reason === 'object' && reason !== null && !(reason instanceof Error);
      reply.cut(message);
      // In place of any type that was set for the answer that failed.
      prepare({ status, type: JSON_TYPE }).json(isBody ? reason : { message, error: message, status });
    },
    write: (chunk) => reply.stream()?.write(chunk) ?? false,
    end: (chunk) => reply.end(chunk, PLAIN_TEXT),
  });
  return response;
}

/** Reads the arguments of `res.error`: a message, a status, or both. */
export function refusalOf(
  [first, second]: unknown[],
  defaultStatus: number,
): { status: number; message: string } {
  const [status, reason] = typeof first === 'number' ? [first, second] : [defaultStatus, first];
  return { status, message: messageIn(reason) };
}

export function messageIn(reason: unknown): string {
  if (typeof reason === 'string') return reason;
  const { message } = (reason ?? { message: 'The request was refused.' }) as Fields;
  return typeof message === 'string' ? message : JSON.stringify(reason);
}

export function withCharset(type: string): string {
  return /^text\/[^;]+$/.test(type) ? `${type}; charset=utf-8` : type;
}
