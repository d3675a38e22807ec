import { maxHeaderSize, STATUS_CODES } from 'node:http';
import { AppError } from '../../data/errors.ts';
import { CACHE_CONTROL } from './cache-control.ts';
import type { HttpSocket } from './slow-clients.ts';

/**
 * Responds to a malformed or stalled request, and closes the connection. Node's own response has no body; this one
 * names the cause.
 */
export function rejectConnection(socket: HttpSocket, { message, name, status }: AppError): void {
  if (!socket.writable || socket._httpMessage?.headersSent) return void socket.destroy();
  const body = JSON.stringify({ message, name, status });
  const headers = [
    'Content-Type: application/json',
    `Content-Length: ${Buffer.byteLength(body)}`,
    `Cache-Control: ${CACHE_CONTROL.private}`,
    'Connection: close',
  ].join('\r\n');
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n${headers}\r\n\r\n${body}`, () =>
    socket.destroy(),
  );
}

export function tooSlow(timeoutMs: number): AppError {
  return new AppError(
    408,
    `The request came too slowly: it exceeds the limit --client-timeout (${timeoutMs / 1000} s).`,
  );
}

export function notHttp({ code, message }: NodeJS.ErrnoException): AppError {
  if (code !== 'HPE_HEADER_OVERFLOW') return new AppError(400, `The request is not valid HTTP (${message}).`);
  return new AppError(431, `The URL and headers exceed the limit of ${maxHeaderSize} bytes.`);
}
