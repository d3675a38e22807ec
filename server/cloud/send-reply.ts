import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Actor } from '../../data/collections/actor.ts';
import type { HookResponse } from '../../hooks/host/requests.ts';
import type { Chunk } from '../../hooks/protocol/messages.ts';
import { sendPage } from '../hosting/send-page.ts';
import { drained } from '../http/send-json.ts';
import { keepLocale } from '../locales/keep-locale.ts';

/** The server controls the connection and the framing of the body, so a hook may not set these headers. */
const NOT_FOR_HOOKS = new Set(['connection', 'content-length', 'keep-alive', 'trailer', 'transfer-encoding']);

const bytesOf = (chunk: Chunk): string | Buffer =>
  typeof chunk === 'string' ? chunk : Buffer.from(chunk.base64, 'base64');

export async function sendReply(
  request: IncomingMessage,
  response: ServerResponse,
  reply: HookResponse,
  { actor, stopping }: { actor: Actor; stopping: AbortSignal },
): Promise<void> {
  const { status, headers, body = '', render, rest } = reply;
  for (const [name, value] of Object.entries(headers)) {
    if (name === 'set-cookie') response.appendHeader(name, value);
    else if (!NOT_FOR_HOOKS.has(name)) response.setHeader(name, value);
  }
  if (status >= 300 && typeof headers.location === 'string')
    response.setHeader('Location', await keepLocale(request, headers.location));
  if (render) return sendPage(request, response, render.page, { variables: render.variables, status, actor });
  if (status === 204 || status === 304 || (rest && request.method === 'HEAD'))
    return void response.writeHead(status).end();
  if (rest)
    return streamBody(
      response.writeHead(status),
      rest,
      String(headers['content-type']).includes('event-stream') ? stopping : undefined,
    );
  const bytes = bytesOf(body);
  response.writeHead(status, { 'Content-Length': Buffer.byteLength(bytes) }).end(bytes);
}

/** Streams a hook's response body. An event stream never ends by itself, so `stopping` ends it at shutdown. */
async function streamBody(
  response: ServerResponse,
  rest: NonNullable<HookResponse['rest']>,
  stopping: AbortSignal | undefined,
): Promise<void> {
  const abandon = (): void => rest.abandon();
  response.on('close', abandon).flushHeaders();
  stopping?.addEventListener('abort', abandon);
  try {
    for (let chunk = await rest.next(); chunk !== null && !response.destroyed; chunk = await rest.next()) {
      if (!response.write(bytesOf(chunk))) await drained(response);
    }
    response.end();
  } finally {
    stopping?.removeEventListener('abort', abandon);
  }
}
