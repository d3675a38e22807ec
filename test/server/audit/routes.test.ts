import { readFileSync } from 'node:fs';
import supertest from 'supertest';
import { beforeAll, describe, expect, test } from 'vitest';
import type { ListedEntry } from '../../../data/audit/log.ts';
import { adminRoutes } from '../../../server/admin-api/routes/index.ts';
import { adminApi, emailOf, signIn, type AdminApi, type RouteName } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { files, leavingNone, PRIVATE, steps, testedElsewhere, type Step } from './route-table.ts';

test('every admin route that is not a GET leaves an entry, or is listed as leaving none', () => {
  const audited = steps.filter(([, leaves]) => leaves.length > 0).map(([route]) => route);
  const listed = [...new Set(audited), ...Object.keys(testedElsewhere), ...Object.keys(leavingNone)];
  const writes = (routes: string[]) => routes.filter((route) => !route.startsWith('GET ')).sort();
  expect(writes(listed)).toEqual(writes(Object.keys(adminRoutes)));
  for (const [action, file] of Object.values(testedElsewhere))
    expect(readFileSync(file, 'utf8'), file).toContain(action);
});

describe.each(storeKinds)("the entries of the admin's routes, on %s", (kind) => {
  const site = useSite(kind, files);
  let session: Awaited<ReturnType<typeof signIn>>;
  beforeAll(async () => void (session = await signIn(site)));
  const api: AdminApi = (route, input) =>
    adminApi(site.url, { cookie: session.cookie }, 'main')(route, input);
  const read = async (route: RouteName, input?: object) => (await api(route, input).expect(200)).body;
  const last: Record<string, any> = {};

  function send(route: RouteName, input: object | undefined, upload: Step[3]) {
    if (upload === undefined) return api(route, input).buffer();
    const [method, path] = route.split(' ');
    const request = supertest(site.url)[method.toLowerCase() as 'post'](`/admin/api${path}`);
    request
      .set({ origin: site.url, cookie: session.cookie })
      .query({ site: 'main', input: JSON.stringify(input) })
      .buffer();
    if (typeof upload === 'object') return request.attach('source', Buffer.from(upload.source), 'export.xml');
    const bytes = typeof upload === 'string' ? upload : upload({ site, read, last });
    return request.type('application/octet-stream').send(bytes);
  }

  async function readLogs(): Promise<(ListedEntry & { name: string })[]> {
    const latest = async (route: RouteName, prefix: string) =>
      ((await read(route, { max: 10 })).entries as ListedEntry[])
        .map((entry) => ({ ...entry, name: prefix + entry.action }))
        .reverse();
    return [...(await latest('GET /audit', '')), ...(await latest('GET /server/audit', 'server:'))];
  }

  test.each(steps.map((step) => [step[0], step[1].join(', ') || 'nothing', step] as const))(
    '%s leaves %s',
    async (_route, _leaves, [route, leaves, inputOf, upload]) => {
      const input = typeof inputOf === 'function' ? await inputOf({ site, read, last }) : inputOf;
      const before = new Set((await readLogs()).map(({ id }) => id));
      const response = await send(route, input, upload);
      expect(response.status, response.text).toBe(200);
      last[route] = response.body;

      const added = (await readLogs()).filter(({ id }) => !before.has(id));
      expect(added.map(({ name }) => name).sort()).toEqual(leaves.toSorted());
      for (const entry of added) expect(entry).toMatchObject({ by: emailOf('administrator'), via: 'admin' });
      expect(JSON.stringify(added)).not.toContain(PRIVATE);
    },
  );
});
