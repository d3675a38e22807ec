import { createHash } from 'node:crypto';
import type { Runtime } from '../../runtime.ts';
import { expectOptions } from '../../errors.ts';
import { millisecondsOf } from '../duration.ts';
import type { Middleware } from '../http/routes.ts';

/** `limit` and `windowMs` are express-rate-limit's names for `max` and `window`. */
type RateLimitOptions = Pagehook.RateLimit & { limit?: number; windowMs?: number };

/** `Cloud.rateLimit({max: 5, window: '1m'})`, counted in the store so that every node sees one count. */
export function rateLimitMiddleware(
  { ask }: Runtime,
  options: RateLimitOptions,
  defaultName: string,
): Middleware {
  expectOptions(options, ['max', 'limit', 'window', 'windowMs', 'key', 'name'], 'Cloud.rateLimit');
  const { limit = 60, max = limit, key = ({ ip }: Pagehook.Request) => ip, name = defaultName } = options;
  if (!(max >= 0)) throw new TypeError(`A rate limit's max is a number from 0 up, not ${max}.`);
  const windowMs = millisecondsOf(options.windowMs ?? options.window ?? '1m', "A rate limit's window");

  return async (request, response, next) => {
    const client = createHash('sha256')
      .update(String(await key(request)))
      .digest('base64url');
    // JSON cannot carry Infinity.
    const refusal = await ask('rate.count', { name, max: Math.min(max, Number.MAX_VALUE), windowMs, client });
    if (!refusal) return next();
    for (const [header, value] of Object.entries(refusal.headers)) response.setHeader(header, value);
    response.error(429, refusal.message);
  };
}
