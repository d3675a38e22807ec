import type { ServerResponse } from 'node:http';
import type { PageResponse } from '../../pages/response.ts';

/** Sends an answer that is for this visitor alone. A header that is set already stays. */
export function sendPageResponse(
  response: ServerResponse,
  { status, type, headers, body }: PageResponse,
): void {
  for (const [name, values] of headers) {
    if (name === 'set-cookie') response.appendHeader(name, values);
    else response.setHeader(name, values);
  }
  if (status === 204 || status === 304) return void response.writeHead(status).end();

  if (!response.hasHeader('Content-Type')) response.setHeader('Content-Type', type);
  response.writeHead(status, { 'Content-Length': Buffer.byteLength(body) }).end(body);
}
