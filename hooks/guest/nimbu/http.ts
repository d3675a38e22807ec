import nodeHttp from 'node:http';
import { moveCredentials } from '../credentials.ts';
import { bytesOf } from '../native/http/response-writer.ts';

type HeaderFields = Record<string, string>;

interface HttpResponse {
  code: number;
  status: number;
  headers: HeaderFields;
  body: string;
}

/** `require('http')` in a site's own files: Node's module, with Nimbu's HTTP client added. */
export function createHttpModule(): object {
  const withoutBody = (method: string) => (url: string, headers?: HeaderFields) =>
    send(method, url, undefined, headers);
  const withBody = (method: string) => (url: string, payload?: unknown, headers?: HeaderFields) =>
    send(method, url, payload, headers);

  return {
    ...nodeHttp,
    // Only Node's own takes a callback.
    get: (...args: [string, HeaderFields?]) =>
      args.some((arg) => typeof arg === 'function')
        ? nodeHttp.get(...(args as [string]))
        : withoutBody('GET')(...args),
    head: withoutBody('HEAD'),
    delete: withoutBody('DELETE'),
    post: withBody('POST'),
    put: withBody('PUT'),
    patch: withBody('PATCH'),
  };
}

async function send(
  method: string,
  url: string,
  payload: unknown,
  given: HeaderFields | { headers: HeaderFields } | null | undefined,
): Promise<HttpResponse> {
  const headers = new Headers(
    typeof given?.headers === 'object' ? given.headers : ((given ?? {}) as HeaderFields),
  );
  const target = new URL(url);
  moveCredentials(target, headers);
  const response = await fetch(target, { method, body: bodyOf(payload, headers), headers });
  return {
    code: response.status,
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: await response.text(),
  };
}

/** An object is sent as JSON, or as a form where the Content-Type says so. */
function bodyOf(payload: unknown, headers: Headers): string | Buffer | undefined {
  if (payload === undefined || payload === null) return undefined;
  if (typeof payload === 'string') return payload;
  const type = headers.get('content-type');
  if (type?.includes('urlencoded')) return new URLSearchParams(payload as HeaderFields).toString();
  if (type === null && !bytesOf(payload)) headers.set('content-type', 'application/json');
  return bytesOf(payload) ?? JSON.stringify(payload);
}
