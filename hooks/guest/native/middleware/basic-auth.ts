import { createHash, timingSafeEqual } from 'node:crypto';
import basicAuth from 'basic-auth';
import type { Middleware } from '../http/routes.ts';

/** `Cloud.basicAuth({ann: process.env.PASSWORD}, handler)`. An empty password never matches. */
export function basicAuthMiddleware(users: Pagehook.Users): Middleware {
  async function isValidLogin(name: string, password: string): Promise<boolean> {
    if (typeof users === 'function') return Boolean(await users(name, password));
    const expected = (Object.hasOwn(users, name) ? users[name] : undefined) ?? '';
    return timingSafeEqual(digestOf(password), digestOf(expected)) && expected !== '';
  }

  return async (request, response, next) => {
    const login = basicAuth.parse(request.headers.authorization ?? '');
    if (!login || !(await isValidLogin(login.name, login.pass))) {
      response.setHeader('WWW-Authenticate', 'Basic realm="Restricted", charset="UTF-8"');
      response.error(401, 'This route needs a name and a password.');
      return;
    }
    request.user = login.name;
    await next();
  };
}

function digestOf(text: unknown): Buffer {
  return createHash('sha256').update(String(text)).digest();
}
