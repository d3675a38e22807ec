import { expectOptions } from '../../errors.ts';
import type { Middleware } from '../http/routes.ts';

/** `origins` is another name for `origin`. */
type CorsOptions = Pagehook.Cors & { origins?: Pagehook.List };

/** `Cloud.cors({origin: ['https://app.example']})` lets pages of those origins call a route. */
export function corsMiddleware(options: CorsOptions): Middleware {
  expectOptions(
    options,
    ['origin', 'origins', 'methods', 'headers', 'exposeHeaders', 'credentials', 'maxAge'],
    'Cloud.cors',
  );
  const {
    origin: named = '*',
    origins = named,
    methods,
    headers,
    exposeHeaders,
    credentials,
    maxAge = 600,
  } = options;
  const allowed = [origins].flat();
  const allowsAnyOrigin = allowed.includes('*');
  if (allowsAnyOrigin && credentials)
    throw new TypeError('Cloud.cors needs the origins by name when it allows credentials.');

  const middleware: Middleware = async (request, response, next): Promise<void> => {
    const { origin = '', 'access-control-request-method': requestedMethod } = request.headers;
    const set = (name: string, value: Pagehook.List | undefined): void => {
      if (value && (allowsAnyOrigin || allowed.includes(origin)))
        response.setHeader(`Access-Control-${name}`, [value].flat().join(', '));
    };
    if (!allowsAnyOrigin) response.setHeader('Vary', 'Origin');
    set('Allow-Origin', allowsAnyOrigin ? '*' : origin);
    set('Allow-Credentials', credentials ? 'true' : undefined);
    set('Expose-Headers', exposeHeaders);
    if (request.method !== 'OPTIONS' || requestedMethod === undefined) return next();

    set('Allow-Methods', methods ?? requestedMethod);
    set('Allow-Headers', headers ?? request.headers['access-control-request-headers']);
    set('Max-Age', String(maxAge));
    response.status(204).end();
  };
  return Object.assign(middleware, { preflight: middleware });
}
