import * as contentDisposition from 'content-disposition';
import type { Fields } from '../../../protocol/messages.ts';
import type { Reply } from './response-writer.ts';

interface SendOptions {
  status?: number;
  contentType?: string;
  type?: string;
  filename?: string;
  disposition?: 'inline' | 'attachment';
  headers?: Fields;
}

/** The `res` of a route. Its methods need no `this`, so `promise.then(res.success, res.error)` works. */
export interface RouteResponse {
  status: (status: number) => RouteResponse;
  setHeader: (name: string, value: unknown) => RouteResponse;
  json: (value: unknown, options?: SendOptions) => void;
  html: (html: unknown, options?: SendOptions) => void;
  send: (data?: unknown, options?: SendOptions) => void;
  redirect: (url: string, options?: { status?: number }) => void;
  redirectTo: RouteResponse['redirect'];
  redirect_to: RouteResponse['redirect'];
  render: (page: string, variables?: Fields, options?: SendOptions) => void;
  success: (body?: unknown, options?: SendOptions) => void;
  error: (statusOrMessage?: unknown, message?: unknown) => void;
  write: (chunk: string | Uint8Array) => boolean;
  end: (chunk?: unknown) => void;
}

const JSON_TYPE = 'application/json; charset=utf-8';
const PLAIN_TEXT = 'text/plain; charset=utf-8';

export function createResponse(reply: Reply): RouteResponse {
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

  const redirect: RouteResponse['redirect'] = (url, options) => reply.redirect(url, options?.status);
  const response: RouteResponse = {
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
    redirect,
    redirectTo: redirect,
    redirect_to: redirect,
    render: (page, variables = {}, options) => prepare(options).render({ page, variables }),
    success: (body = { success: true }, options) => prepare(options).end(body, PLAIN_TEXT),
    error(...given) {
      const { status, message } = refusalOf(given, 500);
      const reason = given.at(-1);
      const isBody = typeof reason === 'object' && reason !== null && !(reason instanceof Error);
      reply.cut(message);
      // In place of any type that was set for the answer that failed.
      prepare({ status, type: JSON_TYPE }).json(isBody ? reason : { message, error: message, status });
    },
    write: (chunk) => reply.stream()?.write(chunk) ?? false,
    end: (chunk) => reply.end(chunk, PLAIN_TEXT),
  };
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
