import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import { documentsOf } from '../../../data/store/documents.ts';
import type { ServerOptions } from '../../../server/start.ts';
import { adminApi, cookieOf, password, signIn, signInOnSite, type AdminApi } from '../../support/admin.ts';
import { startSite, writeFiles, type TestSite } from '../../support/server.ts';
import type { StoreKind } from '../../support/stores.ts';

export const tokenIn = (text: string | undefined) => /#([\da-f]{48})/.exec(text ?? '')?.[1] ?? '';

/** Moves the clock on until the test ends. */
export function skipHours(hours: number): void {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3_600_000, shouldAdvanceTime: true });
}

/** A server with two clients' sites, each with its administrator, beside the default site. */
export function useAgency(kind: StoreKind, options: () => Partial<ServerOptions> = () => ({})) {
  type Client = { id: string; email: string; api: AdminApi };
  const agency = {} as { site: TestSite; nobody: AdminApi; root: AdminApi; theatre: Client; museum: Client };
  beforeAll(async () => {
    const site = await startSite(kind, { 'site.json': { name: 'agency' } }, options());
    Object.assign(agency, { site, nobody: adminApi(site.url), root: (await signIn(site)).api });
    for (const name of ['theatre', 'museum'] as const) {
      await site.applyFolder(writeFiles({ 'site.json': { name, domains: [`${name}.example`] } }));
      const { id } = await site.parts.sites.named(name);
      agency[name] = { id, ...(await signInOnSite(site, 'administrator', name)) };
    }
  });
  afterEach(() => void vi.useRealTimers());
  afterAll(() => agency.site?.close());

  const signingIn = (email: string, given: string) =>
    agency.nobody('POST /session', { email, password: given });
  return Object.assign(agency, {
    signingIn,
    as: async (email: string, given = password, site?: string) =>
      adminApi(agency.site.url, { cookie: cookieOf(await signingIn(email, given).expect(200)) }, site),
    addUser: (email: string, sites: object, role: string | null = null) =>
      agency.root('POST /user', { email, password, role, sites }).expect(200),
    userNamed: async (email: string) =>
      (await agency.root('GET /users')).body.find((user: { email: string }) => user.email === email),
    /** Fails if any of the store's documents, or any line of the log, holds the token. */
    async expectNowhere(token: string) {
      const { store } = agency.site.parts;
      expect(token).toHaveLength(48);
      expect(JSON.stringify(agency.site.log)).not.toContain(token);
      for (const table of await store.listTables()) {
        const rows = await documentsOf(store, table).list();
        expect(JSON.stringify(rows), table).not.toContain(token);
      }
    },
  });
}
