import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import { createServer, request as httpRequest, type IncomingMessage } from 'node:http';
import { duplexPair } from 'node:stream';
import * as z from 'zod';
import { AppError, messageOf } from '../../data/errors.ts';
import { forbidCaching } from '../http/cache-control.ts';
import { attachContext, contextOf } from '../http/request-context.ts';
import { checkPath, splitTarget } from '../http/target.ts';
import type { AdminCall } from './route.ts';

export const trialRequestSchema = z.object({
  method: z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS']),
  path: z.string().regex(/^\/(?![/\\])/, 'Give a path on this site, such as /cloud/routes/hello'),
  headers: z.record(z.string(), z.string()).default({}),
  body: z.string().default(''),
});

interface TrialResponse {
  /** The request id, by which its output is found in the log. */
  id: string;
  status: number;
  headers: [name: string, value: string][];
  /** Null if the body is not text. */
  body: string | null;
  /** The body was truncated, because it was too long or did not end in time. */
  isCut: boolean;
  ms: number;
}

const MAX_BODY_BYTES = 256 * 1024;
const GRACE_MS = 2000;

/**
 * Sends a request from the admin's route tester, as a visitor of this site. It goes over in-memory streams to a server
 * that has no port, so it is real HTTP and yet can reach nothing but the site.
 */
export async function sendTrialRequest(
  call: AdminCall,
  trial: z.infer<typeof trialRequestSchema>,
): Promise<TrialResponse> {
  const { site, config, requestId: id, siteApp } = call;
  const { method, body } = trial;
  const url = new URL(trial.path, (await call.urlOfSite(config, call.request)) ?? 'http://localhost');
  const target = url.pathname + url.search;
  const context = { ...contextOf(call.request), site, config, isAnonymous: false, ...splitTarget(target) };
  checkPath(context.path);
  await site.audit.record(call.principal, { action: 'console.request', target: 'console', detail: method });

  const [clientSide, serverSide] = duplexPair();
  const server = createServer((request, response) => {
    attachContext(request, context);
    siteApp(request, forbidCaching(response).setHeader('X-Request-Id', id));
  });
  server.emit('connection', serverSide);

  const startedAt = performance.now();
  const signal = AbortSignal.any([AbortSignal.timeout(config.limits.hookMs + GRACE_MS), call.stopping]);
  try {
    const headers = { host: url.host, ...trial.headers, 'content-length': Buffer.byteLength(body) };
    const sent = httpRequest({ method, path: target, headers, signal, createConnection: () => clientSide });
    const [response] = (await once(sent.on('error', () => undefined).end(body), 'response')) as [
      IncomingMessage,
    ];
    const content = await readSome(response);
    const { statusCode: status = 0, headersDistinct } = response;
    const ms = Math.round((performance.now() - startedAt) * 10) / 10;
    site.siteLog.record({ request: id, method, path: context.path, status, ms, address: context.address });
    const pairs = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
      values.map((value): [string, string] => [name, value]),
    );
    return { id, status, headers: pairs, ms, ...content };
  } catch (error) {
    throw signal.aborted
      ? new AppError(504, 'The site did not respond in time.')
      : new AppError(400, `The request failed: ${messageOf(error)}.`);
  } finally {
    clientSide.destroy();
    serverSide.destroy();
  }
}

async function readSome(response: IncomingMessage): Promise<Pick<TrialResponse, 'body' | 'isCut'>> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > MAX_BODY_BYTES) break;
    }
  } catch {
    // An endless stream is aborted at the deadline, and what has arrived by then is the body.
  }
  const bytes = Buffer.concat(chunks).subarray(0, MAX_BODY_BYTES);
  const isCut = size > MAX_BODY_BYTES || !response.complete;
  const isText = !bytes.includes(0) && (isCut || isUtf8(bytes));
  return { body: isText ? bytes.toString() : null, isCut };
}
