// Stateless Streamable HTTP: each request gets an MCP server of its own, so any node can answer it.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createMcpHandler } from '@modelcontextprotocol/server';
import type { Scope } from '../../data/auth/scopes.ts';
import { principalOf, type Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import type { Json } from '../../data/json.ts';
import { registryFor } from '../../data/sites/site-scoped-registry.ts';
import { readBody } from '../http/body.ts';
import type { ServerParts } from '../parts.ts';
import type { Call } from '../rest/call.ts';
import { originOf } from '../rest/view.ts';
import { createServer } from './server.ts';
import type { ToolCall } from './tool.ts';

/** The calls of a JSON-RPC batch run concurrently. */
const MAX_BATCH = 10;
/** The levels of JSON around a record's fields: a batch, the message, its `params` and their `arguments`. */
const ENVELOPE_DEPTH = 4;
const PROTOCOL_HEADER = /^(accept|content-type|mcp-.*)$/;

export async function serveMcp(parts: ServerParts, call: Call, scopes: readonly Scope[]): Promise<void> {
  const { response } = call;
  const toolCall = toolCallOf(parts, call, scopes);
  const parsedBody = await readMessage(call, toolCall.actor);
  // Neither the tools nor the manual ever change, so there is nothing to subscribe to.
  const handler = createMcpHandler(() => createServer(toolCall), { maxSubscriptions: 0 });
  const reply = await handler.fetch(webRequestOf(call), { parsedBody });

  response.status(reply.status);
  for (const [name, value] of reply.headers) if (PROTOCOL_HEADER.test(name)) response.setHeader(name, value);
  // Tools send their failures as results, so this fails only if the client has gone.
  await pipeline(Readable.from(reply.body ?? []), response).catch(() => undefined);
}

function toolCallOf(parts: ServerParts, call: Call, scopes: readonly Scope[]): ToolCall {
  const { store, users, adminMail } = parts;
  const { site, config, id: requestId, actor: keyed } = call;
  const principal = { by: principalOf(keyed).by, via: 'mcp' } as const;
  const actor: Actor = {
    kind: scopes.includes('code') ? 'key' : 'assistant',
    name: principal.by,
    principal,
    isAgent: true,
    keepsHistory: true,
    isOperator: keyed.isOperator === true,
    isSiteOnly: keyed.isSiteOnly ?? !keyed.isOperator,
    ...(keyed.cause && { cause: keyed.cause }),
  };
  const registry = registryFor(parts.registry, actor);
  const credit = { actor, author: principal.by, principal };
  return {
    store,
    registry,
    users,
    adminMail,
    site,
    config,
    scopes,
    requestId,
    origin: originOf(call),
    ...credit,
  };
}

async function readMessage({ request, config }: Call, actor: Actor): Promise<Json> {
  const limits = { ...config.limits, nestingDepth: config.limits.nestingDepth + ENVELOPE_DEPTH };
  const { value } = await readBody(request, { actor, limits, formatOf: () => 'json' });
  if (value === undefined) throw new AppError(400, 'The request has no body. Send a JSON-RPC message.');
  if (Array.isArray(value) && value.length > MAX_BATCH)
    throw new AppError(400, `A batch holds at most ${MAX_BATCH} messages, not ${value.length}.`);
  return value;
}

/** The request as the SDK takes it, without its key and its body. */
function webRequestOf({ request, response }: Call): Request {
  const closed = new AbortController();
  response.once('close', () => closed.abort());
  const headers = Object.entries(request.headers)
    .filter(([name]) => PROTOCOL_HEADER.test(name))
    .map(([name, value]): [string, string] => [name, String(value)]);
  return new Request('http://localhost/rest/_mcp', { method: 'POST', headers, signal: closed.signal });
}
