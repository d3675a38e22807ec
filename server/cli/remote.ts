import { CLI_USER_AGENT } from '../../data/audit/entry.ts';
import { AppError, messageOf } from '../../data/errors.ts';

export interface RemoteFlags {
  url: string;
  key?: string;
  /** The site's name. */
  name?: string | undefined;
}

interface RemoteRequest {
  method?: string;
  parameters?: Record<string, string | undefined>;
  headers?: Record<string, string>;
  json?: unknown;
  body?: FormData | AsyncIterable<Uint8Array>;
  /** The Content-Type of a streamed `body`. */
  type?: string;
}

/** Calls a running server. Every failure becomes an error that can be printed as it is. */
export async function callServer(
  flags: RemoteFlags,
  path: string,
  request: RemoteRequest = {},
): Promise<Response> {
  const {
    method,
    parameters,
    json,
    body,
    type = json === undefined ? undefined : 'application/json',
  } = request;
  if (!flags.key) throw new Error('A key is needed: pass --key, or set PAGEHOOK_KEY.');
  if (!/^https?:\/\//i.test(flags.url) || !URL.canParse(flags.url)) {
    throw new Error(`--url takes an address such as http://127.0.0.1:3000, not "${flags.url}".`);
  }
  const url = new URL(path, flags.url);
  for (const [name, value] of Object.entries({ site: flags.name, ...parameters })) {
    if (value !== undefined) url.searchParams.set(name, value);
  }

  const response = await fetch(url, {
    method,
    headers: {
      ...request.headers,
      'x-apikey': flags.key,
      'user-agent': CLI_USER_AGENT,
      ...(type && { 'content-type': type }),
    },
    body: json === undefined ? body : JSON.stringify(json),
    duplex: 'half',
    // A redirect would carry the key to wherever it points.
    redirect: 'error',
  }).catch((error: unknown) => {
    throw new Error(
      `Cannot reach ${url.origin}: ${messageOf((error as Error).cause ?? error) || 'no answer'}`,
    );
  });
  if (response.ok) return response;
  const { name, message } = (await response.json().catch(() => ({}))) as Partial<Error>;
  throw new AppError(
    response.status,
    message ?? `${url.origin} answered ${response.status} ${response.statusText}.`,
    { name },
  );
}

export async function askServer<T>(flags: RemoteFlags, path: string, request?: RemoteRequest): Promise<T> {
  const response = await callServer(flags, path, request);
  return (await response.json().catch(() => {
    throw new Error(`${flags.url} did not answer as a Pagehook server does.`);
  })) as T;
}

export function collectionPath(collection: string, operation: string): string {
  return `/rest/${encodeURIComponent(collection)}/${operation}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
