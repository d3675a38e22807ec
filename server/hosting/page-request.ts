import type { IncomingMessage } from 'node:http';
import basicAuth from 'basic-auth';
import type { Actor } from '../../data/collections/actor.ts';
import { AppError } from '../../data/errors.ts';
import type { PageRequest } from '../../helpers/kit/rendering.ts';
import type { Identify } from '../auth/api-keys.ts';
import { headersWithout } from '../auth/credentials.ts';
import { readBody } from '../http/body.ts';
import { decodeBody } from '../../data/text/charsets.ts';
import { requestOriginOf } from '../http/origin.ts';
import { parametersOf } from '../http/parameters.ts';
import { contextOf } from '../http/request-context.ts';
import { isRead } from './address.ts';

interface Found {
  root: string;
  locale: string;
  pathparams: Record<string, string>;
  actor: Actor;
  method?: string;
}

/** Identifies the visitor of a public page. An invalid API key is ignored, as it is on a cache hit. */
export async function readerOf(request: IncomingMessage, identify: Identify): Promise<Actor> {
  try {
    return await identify(request, { lenient: true });
  } catch (error) {
    if (error instanceof AppError && error.status === 401) return anonymous(request);
    throw error;
  }
}

export function anonymous(request: IncomingMessage): Actor {
  return {
    kind: 'visitor',
    cause: { request: contextOf(request).id, headers: () => headersWithout(request, true) },
  };
}

/** The request as a page and its codehooks see it. The API key is left out. */
export function pageRequestOf(request: IncomingMessage, found: Found): PageRequest {
  const { root, locale, pathparams, actor, method = request.method ?? 'GET' } = found;
  const { id, path, search, address } = contextOf(request);
  const { apikey, ...params } = search === '' ? {} : parametersOf(new URLSearchParams(search));
  const login = basicAuth(request);
  let details: ReturnType<PageRequest['details']> | undefined;

  async function readDetails(): ReturnType<PageRequest['details']> {
    return {
      headers: actor.cause?.headers?.() ?? {},
      body: isRead(method) ? {} : await bodyOf(request, actor),
    };
  }

  return {
    id,
    method,
    path,
    root,
    locale,
    origin: requestOriginOf(contextOf(request)),
    params,
    pathparams,
    address,
    credentials: login && { name: login.name, pass: login.pass },
    member: actor.member,
    cause: actor.cause,
    details: () => (details ??= readDetails()),
  };
}

async function bodyOf(request: IncomingMessage, actor: Actor): Promise<unknown> {
  const { value, raw } = await readBody(request, { actor });
  return value ?? (raw.length > 0 ? decodeBody(raw, request.headers['content-type']) : {});
}
