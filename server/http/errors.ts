import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { ErrorRequestHandler } from 'express';
import type { Logger } from 'pino';
import { AppError } from '../../data/errors.ts';
import { inEnglish, translateError, translatorFor, type Translator } from '../locales/translator.ts';
import { CACHE_CONTROL } from './cache-control.ts';
import { noticePage } from './notice-page.ts';
import { contextOf } from './request-context.ts';

export const errorHandler: ErrorRequestHandler = async (error, request, response, _next) => {
  const { id, path, logs } = contextOf(request);
  // The strings are not waited for while the database is unavailable.
  const isTranslated =
    (isPageWanted(request, path) || FOR_VISITORS.test(request.url)) && asAppError(error).status !== 503;
  const t = isTranslated ? await translatorFor(request).catch(() => undefined) : undefined;
  sendError(request, response, error, { id, path, log: logs.log, t });
};

/** A script shows the errors of these routes to a visitor, so their JSON is translated too. */
const FOR_VISITORS = /^\/(cloud\/routes\/forms|auth)\//;

/** The only place where an error becomes a response and a log line. */
export function sendError(
  request: IncomingMessage,
  response: ServerResponse,
  failure: unknown,
  { id, path, log, t }: { id: string; path: string; log: Logger; t?: Translator | undefined },
): void {
  const error = asAppError(failure);
  const { status, name, detail } = error;
  if (failure !== error && status >= 500) log.error({ request: id, err: failure }, `${path} failed`);
  else if (status >= 500 || detail !== undefined) {
    log[status >= 500 ? 'error' : 'warn']({ request: id }, detail ?? error.message);
  }

  // It is too late to send a status. Closing the connection tells the client that the body is incomplete.
  if (response.headersSent) return void response.destroy();

  for (const header of BODY_HEADERS) response.removeHeader(header);
  const asPage = isPageWanted(request, path);
  const shown = t ? translateError(error, t) : error;
  const { message, list } = shown;
  const body = asPage
    ? errorPage(shown, id, shown.message === error.message ? 'en' : t?.locale, t)
    : JSON.stringify({ message, name, list, status, requestId: status >= 500 ? id : undefined });
  response.writeHead(status, {
    ...error.headers,
    'Content-Type': `${asPage ? 'text/html' : 'application/json'}; charset=utf-8`,
    'Content-Length': Buffer.byteLength(body),
    'Cache-Control': CACHE_CONTROL.private,
  });
  response.end(body);
}

function errorPage({ status, message, list }: AppError, id: string, locale = 'en', t = inEnglish()): string {
  const title = t('pagehook.error.title', { status, reason: STATUS_CODES[status] });
  return noticePage({
    title: status === 404 ? t('pagehook.error.notFoundTitle', {}, title) : title,
    message,
    locale,
    problems: list?.map(({ field, message: [text] }) => ({ field, text })),
    footnote: t('pagehook.error.request', { id }),
  });
}

function isPageWanted(request: IncomingMessage, path: string): boolean {
  return acceptsHtml(request) && !/^\/(rest|admin\/api)(\/|$)/.test(path);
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
