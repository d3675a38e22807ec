import supertest from 'supertest';
import { beforeAll } from 'vitest';
import type { Role } from '../../data/auth/roles.ts';
import { createUsers } from '../../data/auth/users.ts';
import type { AdminRoutes } from '../../server/admin-api/routes/index.ts';
import type { TestSite } from './server.ts';

export type RouteName = keyof AdminRoutes;

export const password = 'a password of the tests';
export const emailOf = (role: Role) => `${role}@example.com`;

/** Calls the admin's API as its own pages do: `api('GET /page', { name })`. `site` is an id or a name. */
export function adminApi(url: string, headers: Record<string, string> = {}, site?: string) {
  return (route: RouteName, input?: object) => {
    const [method = '', path] = route.split(' ');
    const request = supertest(url)[method.toLowerCase() as 'get'](`/admin/api${path}`);
    request.set({ origin: url, ...headers }).query({ site });
    return method === 'GET' ? request.query({ input: JSON.stringify(input) }) : request.send(input);
  };
}

export type AdminApi = ReturnType<typeof adminApi>;

export function cookieOf(response: supertest.Response): string {
  return response.get('Set-Cookie')?.[0]?.split(';')[0] ?? '';
}

/** Signs in as a user of this role, who is made if need be. */
export async function signIn(site: TestSite, role: Role = 'administrator', email = emailOf(role)) {
  const users = createUsers(site.parts.store);
  if (!(await users.get(email))) await users.create(email, password, role);
  const cookie = cookieOf(await adminApi(site.url)('POST /session', { email, password }).expect(200));
  return { cookie, api: adminApi(site.url, { cookie }) };
}

/** Signs in as a new user who has this role on one site, and none on any other. */
export async function signInOnSite(site: TestSite, role: Role, name: string) {
  const email = `${role}-of-${name}@example.com`;
  const { id } = await site.parts.sites.named(name);
  await createUsers(site.parts.store).create(email, password, null, { [id]: role });
  const cookie = cookieOf(await adminApi(site.url)('POST /session', { email, password }).expect(200));
  return { email, cookie, api: adminApi(site.url, { cookie }, id) };
}

/** The API as a user of this role, for the tests of a `describe`. `upload` is for the routes that take a file. */
export function useAdminApi(site: TestSite, role?: Role) {
  let session: Awaited<ReturnType<typeof signIn>>;
  beforeAll(async () => void (session = await signIn(site, role)));
  const api: AdminApi = (route, input) => session.api(route, input);
  return {
    api,
    read: async (route: RouteName, input?: object) => (await api(route, input).expect(200)).body,
    upload: (path: string, input: object, bytes: string | Buffer) =>
      supertest(site.url)
        .post(`/admin/api${path}`)
        .set({ origin: site.url, cookie: session.cookie, 'content-type': 'application/octet-stream' })
        .query({ input: JSON.stringify(input) })
        .buffer()
        .send(bytes),
  };
}
