import { beforeAll, describe, expect, test } from 'vitest';
import { isAtLeast, ROLES, type Role } from '../../../data/auth/roles.ts';
import { adminRoutes } from '../../../server/admin-api/routes/index.ts';
import { adminApi, signIn, signInOnSite, type RouteName } from '../../support/admin.ts';
import { useSite, writeFiles } from '../../support/server.ts';
import { building } from './roles/building.ts';
import { running } from './roles/running.ts';
import type { Rule } from './roles/table.ts';

const table = { ...building, ...running };

// Signing out comes last, since it ends the sessions that the other rows use.
const rows = (Object.entries(table) as [RouteName, Rule][]).sort(
  ([a], [b]) => Number(a === 'DELETE /session') - Number(b === 'DELETE /session'),
);

interface Caller {
  role?: Role;
  isLimited?: boolean;
  cookie?: string;
}

// No route takes a list, so one that lets the caller in refuses the input, and changes nothing.
const LET_IN = [200, 400];

function statusesFor(rule: Rule, { role, isLimited }: Caller, isOwnSite: boolean) {
  if (rule === 'nobody') return LET_IN;
  if (!role) return [401];
  if (rule === 'session') return LET_IN;
  if (rule === 'server') return role === 'administrator' && !isLimited ? LET_IN : [403];
  if (isLimited && !isOwnSite) return [404];
  return isAtLeast(role, rule) ? LET_IN : [403];
}

describe("who may call the admin's routes", () => {
  const site = useSite('sqlite', { 'site.json': { name: 'rival', domains: ['rival.example'] } });
  const callers: Caller[] = [{}];
  let rivalId: string;
  beforeAll(async () => {
    await site.applyFolder(writeFiles({ 'site.json': { name: 'own', domains: ['own.example'] } }));
    rivalId = (await site.parts.sites.named('rival')).id;
    for (const role of ROLES) {
      callers.push({ role, cookie: (await signIn(site, role)).cookie });
      callers.push({ role, cookie: (await signInOnSite(site, role, 'own')).cookie, isLimited: true });
    }
  });
  const send = (route: RouteName, { cookie }: Caller, on: string) =>
    adminApi(site.url, cookie ? { cookie } : {}, on)(route, []);

  test('every route is in the table, and says which kind it is', () => {
    const kindOf = (rule: Rule) =>
      rule === 'server' ? 'server' : rule === 'session' || rule === 'nobody' ? 'account' : 'site';
    expect(Object.fromEntries(Object.entries(adminRoutes).map(([name, { kind }]) => [name, kind]))).toEqual(
      Object.fromEntries(rows.map(([name, rule]) => [name, kindOf(rule)])),
    );
  });

  test.each(rows)('%s takes %s', async (route, rule) => {
    for (const caller of callers) {
      const who = `as ${caller.role ?? 'nobody'}${caller.isLimited ? ' of one site' : ''}`;
      const own = await send(route, caller, 'own');
      expect(statusesFor(rule, caller, true), `${who}: ${own.text}`).toContain(own.status);
      if (caller.role && !caller.isLimited) continue;

      const other = await send(route, caller, rivalId);
      expect(statusesFor(rule, caller, false), `${who}, on another: ${other.text}`).toContain(other.status);
      expect(own.text + other.text, who).not.toContain('rival');
      expect(own.text, who).not.toContain(rivalId);
    }
  });
});
