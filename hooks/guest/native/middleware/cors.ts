import { expectOptions } from '../../errors.ts';
import type { Guard } from '../http/routes.ts';

type List = string | string[];

export interface CorsOptions {
  origin?: List;
  origins?: List;
  methods?: List;
  headers?: List;
  exposeHeaders?: List;
  credentials?: boolean;
  /** In seconds. */
  maxAge?: number;
}

/** `Cloud.cors({origin: ['https://app.example']})` lets pages of those origins call a route. */
export function corsGuard(options: CorsOptions): Guard {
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
  const isOpen = allowed.includes('*');
  if (isOpen && credentials)
    throw new TypeError('Cloud.cors needs the origins by name when it allows credentials.');

  const guard: Guard = async (request, response, next): Promise<void> => {
    const { origin = '', 'access-control-request-method': askedMethod } = request.headers;
    const set = (name: string, value: List | undefined): void => {
      if (value && (isOpen || allowed.includes(origin)))
        response.setHeader(`Access-Control-${name}`, [value].flat().join(', '));
    };
    if (!isOpen) response.setHeader('Vary', 'Origin');
    set('Allow-Origin', isOpen ? '*' : origin);
    set('Allow-Credentials', credentials ? 'true' : undefined);
    set('Expose-Headers', exposeHeaders);
    if (request.method !== 'OPTIONS' || askedMethod === undefined) return next();

    set('Allow-Methods', methods ?? askedMethod);
    set('Allow-Headers', headers ?? request.headers['access-control-request-headers']);
    set('Max-Age', String(maxAge));
    response.status(204).end();
  };
  return Object.assign(guard, { preflight: guard });
}
