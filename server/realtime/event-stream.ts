import type { ServerResponse } from 'node:http';
import { contextOf } from '../http/request-context.ts';

/** A response that stays open, for server-sent events. */
export interface EventStream {
  /** Sends whole frames. A buffer can be shared by all listeners, whereas a string would be copied for each. */
  send(frames: string | Buffer): void;
  close(): void;
}

const PING_MS = 15_000;
/** A listener that falls this far behind is dropped. Its browser connects again. */
const MAX_UNSENT_BYTES = 8 * 1024 * 1024;

/** Formats one server-sent event. Without `event`, a browser receives it as `message`. */
export function frameOf(event: string | undefined, data: unknown): string {
  const name = event === undefined ? '' : `event: ${event.replace(/[\r\n]/g, ' ')}\n`;
  return `${name}data: ${JSON.stringify(data ?? null)}\n\n`;
}

/** The stream ends when the server stops, or when its site is deleted. */
export function openEventStream(response: ServerResponse, stopping: AbortSignal): EventStream {
  const endings = [stopping, contextOf(response.req).site.closing];
  function send(frames: string | Buffer): void {
    if (response.writableLength > MAX_UNSENT_BYTES) response.destroy();
    else if (!response.writableEnded) response.write(frames);
  }
  function close(): void {
    // A client that is behind would hold the connection open for as long as it reads nothing.
    if (response.writableLength > 0) response.destroy();
    else response.end();
  }

  const pinging = setInterval(() => send(`event: ping\ndata: ${new Date().toISOString()}\n\n`), PING_MS);
  const cleanUp = (): void => {
    clearInterval(pinging);
    for (const ending of endings) ending.removeEventListener('abort', close);
  };
  for (const ending of endings) ending.addEventListener('abort', close);
  response.on('close', cleanUp).writeHead(200, {
    'Content-Type': 'text/event-stream; charset=utf-8',
    // Keeps nginx from holding events back.
    'X-Accel-Buffering': 'no',
  });
  send('retry: 2000\n\n');
  if (response.destroyed) cleanUp();
  else if (endings.some(({ aborted }) => aborted) || response.req.method === 'HEAD') response.end();
  return { send, close };
}
