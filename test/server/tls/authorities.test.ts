import { describe, expect, onTestFinished, test } from 'vitest';
import { documentsOf } from '../../../data/store/documents.ts';
import { openStore, type StoreLocation } from '../../../data/store/open.ts';
import { serverTable } from '../../../data/store/tables.ts';
import { everything } from '../../../data/query/tree.ts';
import { useReceiver } from '../../hooks/support.ts';
import { freePort } from '../../support/machine.ts';
import { hasPebble, startPebble } from '../../support/pebble.ts';
import { spawnServer, type ServerProcess } from '../../support/process.ts';
import { startSite, writeFiles } from '../../support/server.ts';
import { freshLocation, hasMongo, storeKinds } from '../../support/stores.ts';
import { getSecurely } from '../../support/tls.ts';

type Pebble = Awaited<ReturnType<typeof startPebble>>;

const NINETY_DAYS = 90 * 24 * 3600;
const files = { 'site.json': { name: 'shop', domains: ['shop.test'] } };

async function expectCertificateFrom({ root }: Pebble, server: ServerProcess) {
  const url = / and (https:\S+)/.exec(server.output())![1];
  await expect.poll(() => getSecurely(url, 'shop.test', root, '/healthz')).toMatchObject({ status: 200 });
}

/** As a release that did not record the authority left them. */
async function forgetOrigins(location: StoreLocation) {
  const store = await openStore(location);
  for (const name of ['certificates', 'certificate-orders']) {
    const table = documentsOf<{ _id: string; origin?: unknown }>(store, serverTable(name));
    await table.commit(
      table.updating({ filter: everything }, (stored) => ({ ...stored, origin: undefined })),
    );
  }
  await store.close();
}

describe.skipIf(!hasPebble)('a change of authority', () => {
  async function twoAuthorities() {
    const port = await freePort();
    const [staging, production] = [
      await startPebble(port, NINETY_DAYS),
      await startPebble(port, NINETY_DAYS),
    ];
    const site = writeFiles(files);
    const start = (location: StoreLocation, { flags, env }: Pebble, httpPort = port) =>
      spawnServer(location, ['--port', String(httpPort), '--site', site, ...flags], {
        ...env,
        PAGEHOOK_SECRET: 'shared',
      });
    return { staging, production, start };
  }

  test('orders anew, also for a certificate whose authority was not recorded', async () => {
    const { staging, production, start } = await twoAuthorities();
    const location = freshLocation('sqlite');
    async function serveFrom(pebble: Pebble) {
      const server = await start(location, pebble);
      await expectCertificateFrom(pebble, server);
      await server.stop();
    }

    await serveFrom(production);
    await forgetOrigins(location);
    await serveFrom(production);
    expect(production.orders()).toBe(1);

    await serveFrom(staging);
    await serveFrom(production);
    await serveFrom(production);
    expect([staging.orders(), production.orders()]).toEqual([1, 2]);
  });

  test.skipIf(!hasMongo)('on one node is not undone by a node that is yet to restart', async () => {
    const { staging, production, start } = await twoAuthorities();
    const { db } = freshLocation('mongodb');
    const earlier = await start({ ...freshLocation('sqlite'), db }, staging);
    await expectCertificateFrom(staging, earlier);
    const later = await start({ ...freshLocation('sqlite'), db }, production, 0);
    for (const node of [later, earlier]) await expectCertificateFrom(production, node);
    await earlier.stop();
    expect([staging.orders(), production.orders()]).toEqual([1, 1]);
  });
});

// Pebble has no rate limits, so this authority is a stand-in that gets as far as the order.
describe.each(storeKinds)("an authority's Retry-After on %s", (kind) => {
  const authority = useReceiver(({ url }, response) => {
    const base = authority.url;
    const send = (status: number, body: object, headers = {}) =>
      response
        .writeHead(status, { 'content-type': 'application/json', 'replay-nonce': 'n', ...headers })
        .end(JSON.stringify(body));
    if (url.startsWith('/directory'))
      return send(200, {
        newNonce: `${base}/nonce`,
        newAccount: `${base}/account`,
        newOrder: `${base}/order`,
      });
    if (url !== '/order') return send(201, { status: 'valid' }, { location: `${base}/account/1` });
    const problem = { type: 'urn:ietf:params:acme:error:rateLimited', detail: 'Too many orders' };
    return send(429, problem, { 'retry-after': '86400' });
  });
  const orders = () => authority.received.filter(({ url }) => url === '/order').length;

  test('is waited out across a restart, but binds no other authority', async () => {
    const location = freshLocation(kind);
    async function stateWith(path: string) {
      const site = await startSite(kind, files, {
        ...location,
        secret: 's',
        authority: { directory: authority.url + path },
      });
      onTestFinished(site.close);
      const state = async () => (await site.parts.certificates.list())[0];
      await expect
        .poll(state)
        .toMatchObject({ state: 'failed', error: expect.stringContaining('Too many orders') });
      return state().finally(site.close);
    }

    const startedAt = Date.now();
    const { renewsAt } = await stateWith('/directory');
    expect(Date.parse(renewsAt!)).toBeGreaterThanOrEqual(startedAt + 86_400_000);
    expect([(await stateWith('/directory')).renewsAt, orders()]).toEqual([renewsAt, 1]);
    await stateWith('/directory/other');
    expect(orders()).toBe(2);
  });
});
