import type * as z from 'zod';
import type { FieldProblem } from '../../data/errors.ts';
import type { AdminRoutes } from '../../server/admin-api/routes/index.ts';
import { siteIdInUrl } from './place.ts';

declare global {
  interface WindowEventMap {
    'server-warnings': CustomEvent<string[]>;
  }
}

export type RouteName = keyof AdminRoutes;
export type Input<R extends RouteName> = z.input<NonNullable<AdminRoutes[R]['input']>>;
export type Output<R extends RouteName> = Awaited<ReturnType<AdminRoutes[R]['handle']>>;
export type Arguments<R extends RouteName, Options> =
  undefined extends Input<R> ? [input?: undefined, options?: Options] : [input: Input<R>, options?: Options];

interface CallOptions {
  signal?: AbortSignal;
  /** For a route that takes an upload. */
  file?: Blob | FormData;
  headers?: Record<string, string>;
}

interface Failure {
  message?: string;
  name?: string;
  list?: FieldProblem[];
}

/** The sign-in routes. They must work without a session, and at the URL of a site that does not exist. */
const ENTRANCE: readonly RouteName[] = [
  'GET /session',
  'POST /session',
  'POST /session/code',
  'POST /setup',
  'GET /sites',
];

/** This message is still on the screen after the user signs in again, so it must not say "Sign in first". */
const SESSION_ENDED = 'This was not done, because your session had ended.';

export class ApiError extends Error {
  /** 0 when the server could not be reached. */
  readonly status: number;
  readonly list: FieldProblem[];

  constructor(status: number, { message, name, list }: Failure) {
    super(message ?? `The server answered with the status ${status}.`);
    this.name = name ?? 'ApiError';
    this.status = status;
    this.list = list ?? [];
  }
}

/** `call('GET /page', { name })`: the route's definition on the server gives the types of both ends. */
export async function call<R extends RouteName>(
  route: R,
  ...rest: Arguments<R, CallOptions>
): Promise<Output<R>> {
  return (await send(route, ...rest)).json() as Promise<Output<R>>;
}

/** Like `call`, for a response that is not a single JSON value. */
export async function send<R extends RouteName>(
  route: R,
  ...[input, { signal, file, headers } = {}]: Arguments<R, CallOptions>
): Promise<Response> {
  const [method] = route.split(' ');
  const isInUrl = method === 'GET' || file !== undefined;
  const response = await fetch(urlOf(route, isInUrl ? input : undefined), {
    method,
    signal,
    headers: { ...headers, ...(!isInUrl && { 'content-type': 'application/json' }) },
    body: isInUrl ? file : JSON.stringify(input),
  }).catch((error: unknown) => {
    throw signal?.aborted ? error : new ApiError(0, { message: 'The server cannot be reached.' });
  });
  if (response.ok) return announcingWarnings(response);
  if (response.status === 401 && !ENTRANCE.includes(route))
    throw new ApiError(401, { message: SESSION_ENDED });
  throw new ApiError(response.status, (await response.json().catch(() => ({}))) as Failure);
}

/** The server may do a write and still have something to say, such as that it removed a script. */
function announcingWarnings(response: Response): Response {
  const header = response.headers.get('Pagehook-Warnings');
  if (header)
    dispatchEvent(
      new CustomEvent('server-warnings', { detail: JSON.parse(decodeURIComponent(header)) as string[] }),
    );
  return response;
}

export function urlOf<R extends RouteName>(route: R, input: Input<R> | undefined): string {
  const parameters = new URLSearchParams({
    ...(siteIdInUrl !== undefined && !ENTRANCE.includes(route) && { site: siteIdInUrl }),
    ...(input !== undefined && { input: JSON.stringify(input) }),
  });
  return `/admin/api${route.slice(route.indexOf('/'))}?${parameters.toString()}`;
}
