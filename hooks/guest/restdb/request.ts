import type { Fields } from '../../protocol/messages.ts';
import { basicAuthorization, moveCredentials } from '../credentials.ts';
import { bytesOf } from '../native/http/response-writer.ts';
import type { Callback } from './callbacks.ts';

interface Options {
  url?: string;
  uri?: string;
  baseUrl?: string;
  method?: string;
  headers?: Fields;
  qs?: Fields;
  body?: unknown;
  /** True sends `body` as JSON and parses the answer; any other value is sent itself. */
  json?: unknown;
  form?: Fields | string;
  formData?: Fields;
  auth?: { user?: string; username?: string; pass?: string; password?: string; bearer?: string };
  /** Null keeps the answer as a Buffer. */
  encoding?: BufferEncoding | null;
  followRedirect?: boolean;
  timeout?: number;
}

type Request = (
  first: string | Options,
  ...rest: (Options | Callback | undefined)[]
) => Promise<unknown> | undefined;

/** `request(options, (error, response, body) => …)`, in the manner of the old npm package, on `fetch`. */
export function createRequest(): Request {
  const sender =
    (method?: string): Request =>
    (first, ...rest) => {
      const callback = rest.find((arg) => typeof arg === 'function');
      const more = rest.find((arg) => typeof arg === 'object');
      const sending = send({
        ...(typeof first === 'string' ? { url: first } : first),
        ...more,
        ...(method && { method }),
      });
      if (!callback) return sending.then(({ body }) => body);
      void sending.then((response) => callback(null, response, response.body), callback);
      return undefined;
    };
  const methods = ['get', 'head', 'post', 'put', 'patch', 'delete'].map(
    (name) => [name, sender(name)] as const,
  );
  return Object.assign(sender(), Object.fromEntries(methods), { del: sender('delete') });
}

async function send(options: Options): Promise<Fields> {
  const { baseUrl = '', uri = '', method = 'GET', qs = {}, json, encoding = 'utf8', timeout } = options;
  const url = new URL(baseUrl + (options.url ?? uri));
  for (const [name, value] of pairsOf(qs)) url.searchParams.append(name, value);
  const headers = headersOf(options, url);
  const response = await fetch(url, {
    method: method.toUpperCase(),
    body: /^(get|head)$/i.test(method) ? undefined : bodyOf(options, headers),
    headers,
    redirect: options.followRedirect === false ? 'manual' : 'follow',
    signal: timeout ? AbortSignal.timeout(timeout) : undefined,
  });

  const bytes = Buffer.from(await response.arrayBuffer());
  const text = encoding === null ? bytes : bytes.toString(encoding);
  return {
    statusCode: response.status,
    statusMessage: response.statusText,
    headers: Object.fromEntries(response.headers),
    body: json ? parsedOr(text) : text,
  };
}

function headersOf({ headers: given = {}, auth = {}, json }: Options, url: URL): Headers {
  const headers = new Headers(pairsOf(given).filter(([name]) => name.toLowerCase() !== 'content-length'));
  const { bearer, username, password, user = username, pass = password } = auth;
  moveCredentials(url, headers);
  if (bearer) headers.set('authorization', `Bearer ${bearer}`);
  else if (user) headers.set('authorization', basicAuthorization(user, pass ?? ''));
  if (json && !headers.has('accept')) headers.set('accept', 'application/json');
  return headers;
}

function bodyOf({ body, json, form, formData }: Options, headers: Headers): RequestInit['body'] {
  if (form !== undefined) return new URLSearchParams(typeof form === 'string' ? form : pairsOf(form));
  if (formData) {
    const parts = new FormData();
    for (const [name, value] of pairsOf(formData)) parts.append(name, value);
    return parts;
  }
  const sent = json && json !== true ? json : body;
  if (sent === undefined || bytesOf(sent) || (typeof sent === 'string' && !json))
    return bytesOf(sent) ?? (sent as string | undefined);
  if (!headers.has('content-type')) headers.set('content-type', 'application/json');
  return typeof sent === 'string' ? sent : JSON.stringify(sent);
}

function pairsOf(fields: Fields): [string, string][] {
  return Object.entries(fields).flatMap(([name, values]) =>
    [values ?? []]
      .flat()
      .map((value): [string, string] => [name, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}

function parsedOr(text: string | Buffer): unknown {
  try {
    return JSON.parse(text.toString());
  } catch {
    return text;
  }
}
