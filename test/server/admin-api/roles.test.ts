import { beforeAll, describe, expect, test } from 'vitest';
import { ROLES } from '../../../data/auth/users.ts';
import { adminRoutes } from '../../../server/admin-api/routes/index.ts';
import { adminApi, signIn, type AdminApi, type RouteName } from '../../support/admin.ts';
import { useSite } from '../../support/server.ts';
import { building } from './roles/building.ts';
import { running } from './roles/running.ts';

const table = { ...building, ...running };
const CALLERS = ['nobody', ...ROLES] as const;

// Signing out comes last, since it ends the sessions that the other rows use.
const rows = (Object.entries(table) as [RouteName, (typeof CALLERS)[number]][]).sort(
  ([a], [b]) => Number(a === 'DELETE /session') - Number(b === 'DELETE /session'),
);

describe("who may call the admin's routes", () => {
  const site = useSite('sqlite', { 'site.json': {} });
  const apis: Record<string, AdminApi> = {};
  beforeAll(async () => {
    apis.nobody = adminApi(site.url);
    for (const role of ROLES) apis[role] = (await signIn(site, role)).api;
  });

  test('every route is in the table', () => {
    expect(Object.keys(table).sort()).toEqual(Object.keys(adminRoutes).sort());
  });

  test.each(rows)('%s takes %s', async (route, least) => {
    for (const caller of CALLERS) {
      // No route takes a list, so one that lets the caller in refuses the input, and changes nothing.
      const { status, text } = await apis[caller]!(route, []);
      const isAllowed = CALLERS.indexOf(caller) >= CALLERS.indexOf(least);
      const expected = isAllowed ? [200, 400] : [caller === 'nobody' ? 401 : 403];
      expect(expected, `as ${caller}: ${text}`).toContain(status);
    }
  });
});
