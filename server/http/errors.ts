import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { ErrorRequestHandler } from 'express';
import type { Logger } from 'pino';
import { AppError } from '../../data/errors.ts';
import { CACHE_CONTROL } from './cache-control.ts';
import { noticePage } from './notice-page.ts';
import { contextOf } from './request-context.ts';

export const errorHandler: ErrorRequestHandler = (error, request, response, _next) => {
  const { id, path, site } = contextOf(request);
  sendError(request, response, error, { id, path, log: site.log });
};

/** The only place where an error becomes a response and a log line. */
export function sendError(
  request: IncomingMessage,
  response: ServerResponse,
  failure: unknown,
  { id, path, log }: { id: string; path: string; log: Logger },
): void {
  const error = asAppError(failure);
  const { status, name, message, list, detail } = error;
  if (failure !== error && status >= 500) log.error({ request: id, err: failure }, `${path} failed`);
  else if (status >= 500 || detail !== undefined) {
    log[status >= 500 ? 'error' : 'warn']({ request: id }, detail ?? message);
  }

  // It is too late to send a status. Closing the connection tells the client that the body is incomplete.
  if (response.headersSent) return void response.destroy();

  for (const header of BODY_HEADERS) response.removeHeader(header);
  const asPage = acceptsHtml(request) && !/^\/(rest|admin\/api)(\/|$)/.test(path);
  const problems = list?.map(({ field, message: [text] }) => ({ field, text }));
  const body = asPage
    ? noticePage({
        title: `${status} ${STATUS_CODES[status] ?? ''}`,
        message,
        problems,
        footnote: `Request ${id}`,
      })
    : JSON.stringify({ message, name, list, status, requestId: status >= 500 ? id : undefined });
  response.writeHead(status, {
    ...error.headers,
    'Content-Type': `${asPage ? 'text/html' : 'application/json'}; charset=utf-8`,
    'Content-Length': Buffer.byteLength(body),
    'Cache-Control': CACHE_CONTROL.private,
  });
  response.end(body);
}

/** Whether Accept names text/html explicitly, as a browser's does. A wildcard does not count. */
export function acceptsHtml(request: IncomingMessage): boolean {
  return /(^|,)\s*text\/html(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(request.headers.accept ?? '');
}

const BODY_HEADERS = ['Content-Encoding', 'Content-Disposition', 'Content-Range', 'ETag', 'Location'];

function asAppError(failure: unknown): AppError {
  if (failure instanceof AppError) return failure;
  return new AppError(500, 'The server failed to handle this request. Its log has the cause.');
}
