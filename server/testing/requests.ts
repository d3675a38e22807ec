import { Agent, request as httpRequest, type IncomingMessage } from 'node:http';
import type { FetchOptions } from '../../public/test.d.cts';

export interface Requests {
  fetch: (path: string | URL, options?: FetchOptions) => Promise<Response>;
  /** Ends the responses that the test has left unread. */
  close(): void;
}

interface Outgoing {
  url: URL;
  method: string;
  headers: Headers;
  body: Buffer | undefined;
}

const REDIRECTS = [301, 302, 303, 307, 308];
const WITHOUT_BODY = [204, 205, 304];
const MAX_REDIRECTS = 20;

/** A `fetch` for one site, built on `node:http`: the global one needs real timers, and a test may have replaced it. */
export function createRequests(origin: string, key: string): Requests {
  const agent = new Agent();

  async function outgoingOf(path: string | URL, { as, json, ...init }: FetchOptions): Promise<Outgoing> {
    const url = new URL(path, origin);
    if (url.origin !== origin)
      throw new TypeError(`site.fetch takes a path of the site, such as "/blog", not "${String(path)}".`);
    if (json !== undefined) init.body = JSON.stringify(json);
    init.method = init.method?.toUpperCase() ?? ((init.body ?? null) === null ? 'GET' : 'POST');
    const headers = new Headers(init.headers);
    const defaults = {
      accept: '*/*',
      ...(json !== undefined && { 'content-type': 'application/json' }),
      ...credentialsOf(as, `http://${headers.get('host') ?? url.host}`),
    };
    for (const [name, value] of Object.entries(defaults)) {
      if (name === 'cookie') headers.set(name, [value, headers.get(name) ?? []].flat().join('; '));
      else if (!headers.has(name)) headers.set(name, value);
    }
    const request = new Request(url, { ...init, headers });
    const body = request.body ? Buffer.from(await request.arrayBuffer()) : undefined;
    return { url, method: request.method, headers: new Headers(request.headers), body };
  }

  /** A member's request is as their browser would send it from one of the site's pages. */
  function credentialsOf(as: FetchOptions['as'] | null, pageOrigin: string): Record<string, string> {
    if (as === undefined || as === 'visitor') return {};
    if (as === 'key') return { 'x-apikey': key };
    if (typeof as?.cookie === 'string') return { cookie: as.cookie, origin: pageOrigin };
    throw new TypeError('"as" is "visitor", "key", or the member that createMember or signIn resolves to.');
  }

  function send({ url, method, headers, body }: Outgoing, signal?: AbortSignal): Promise<IncomingMessage> {
    const length = body && { 'content-length': body.length };
    return new Promise((resolve, reject) => {
      httpRequest(
        url,
        { method, headers: { ...Object.fromEntries(headers), ...length }, agent, signal },
        resolve,
      )
        .on('error', reject)
        .end(body);
    });
  }

  return {
    async fetch(path, options = {}) {
      let outgoing = await outgoingOf(path, options);
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const incoming = await send(outgoing, options.signal ?? undefined);
        const next = options.redirect === 'manual' ? undefined : redirected(outgoing, incoming);
        if (next && options.redirect === 'error')
          throw new TypeError(`${String(path)} redirects to ${next.url.href}.`);
        // A redirect that leaves the site is the test's to look at, and is not followed.
        if (next?.url.origin !== origin) return responseOf(outgoing, incoming, redirects > 0);
        incoming.resume();
        outgoing = next;
      }
      throw new TypeError(`${String(path)} redirects more than ${MAX_REDIRECTS} times.`);
    },
    close: () => agent.destroy(),
  };
}

/** The request that follows a redirect, by the rules of the Fetch standard. */
function redirected(outgoing: Outgoing, { statusCode = 0, headers }: IncomingMessage): Outgoing | undefined {
  if (!REDIRECTS.includes(statusCode) || headers.location === undefined) return undefined;
  const url = new URL(headers.location, outgoing.url);
  const { method } = outgoing;
  const becomesGet = statusCode === 303 ? method !== 'HEAD' : statusCode < 303 && method === 'POST';
  if (!becomesGet) return { ...outgoing, url };
  const kept = [...outgoing.headers].filter(([name]) => !name.startsWith('content-'));
  return { url, method: 'GET', headers: new Headers(kept), body: undefined };
}

function responseOf({ url, method }: Outgoing, incoming: IncomingMessage, isRedirected: boolean): Response {
  const { statusCode: status = 0, statusMessage: statusText, headersDistinct } = incoming;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    values.map((value): [string, string] => [name, value]),
  );
  const hasBody = method !== 'HEAD' && !WITHOUT_BODY.includes(status);
  if (!hasBody) incoming.resume();
  const response = new Response(hasBody ? incoming : null, { status, statusText, headers });
  return Object.defineProperties(response, { url: { value: url.href }, redirected: { value: isRedirected } });
}
