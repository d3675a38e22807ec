import { STATUS_CODES, validateHeaderName, validateHeaderValue } from 'node:http';
import { AppError, messageOf } from '../data/errors.ts';
import type { CodehookReply } from '../hooks/protocol/messages.ts';

/** The HTTP response that a page produces. */
export interface PageResponse {
  status: number;
  /** The Content-Type header, including its charset. */
  type: string;
  /** The headers that codehooks set, by lower-case name. */
  headers: Map<string, string[]>;
  body: string;
}

/** The server controls the connection and the framing of the body, so a codehook may not set these headers. */
const NOT_FOR_HOOKS = ['connection', 'content-encoding', 'content-length', 'trailer', 'transfer-encoding'];

/** The response for a rendered page, with the status and headers that its codehooks set. */
export function pageResponse(type: string, body: string, replies: readonly CodehookReply[]): PageResponse {
  const status = replies.findLast((reply) => reply.status !== undefined)?.status ?? 200;
  return { status, type: `${type}; charset=utf-8`, headers: headersOf(replies), body };
}

/** The response for a reply that replaces the page: a route's reply, a redirect or an error. */
export function replyResponse(reply: CodehookReply): PageResponse {
  const { status = 200, text, json, message, redirect } = reply;
  if (redirect !== undefined) {
    const response = pageResponse('text/plain', '', [reply]);
    response.headers.set('location', [redirect.replace(/[^!-~]+/g, percentEncode)]);
    return { ...response, status: status >= 300 && status < 400 ? status : 302 };
  }
  if (json !== undefined) return pageResponse('application/json', JSON.stringify(json), [reply]);
  return pageResponse('text/plain', text ?? message ?? (status >= 400 ? (STATUS_CODES[status] ?? '') : ''), [
    reply,
  ]);
}

/** Rejects a reply whose status or headers are not valid HTTP. */
export function checkReply(reply: CodehookReply, file: string): CodehookReply {
  const { status = 200, headers = {} } = reply;
  try {
    if (!Number.isInteger(status) || status < 200 || status > 599)
      throw new Error(`${status} is not an HTTP status from 200 to 599`);
    for (const [name, values] of Object.entries(headers)) {
      validateHeaderName(name);
      for (const value of [values].flat()) validateHeaderValue(name, value);
    }
    return reply;
  } catch (error) {
    throw templateError(`${file}: The reply cannot be sent: ${messageOf(error)}.`);
  }
}

/** The generic 500 that a visitor gets for an error in a page. `detail` goes only to the log. */
export function templateError(detail: string, cause?: unknown): AppError {
  return new AppError(500, "This page has an error. The site's log has its cause.", { detail, cause });
}

function headersOf(replies: readonly CodehookReply[]): Map<string, string[]> {
  const headers = new Map<string, string[]>();
  for (const [given, values] of replies.flatMap((reply) => Object.entries(reply.headers ?? {}))) {
    const name = given.toLowerCase();
    const earlier = name === 'set-cookie' ? (headers.get(name) ?? []) : [];
    if (!NOT_FOR_HOOKS.includes(name)) headers.set(name, earlier.concat(values));
  }
  return headers;
}

function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}
