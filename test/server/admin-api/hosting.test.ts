import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { makeCertificate } from '../../support/tls.ts';

describe.each(storeKinds)('hosting in the admin, on %s', (kind) => {
  const site = useSite(
    kind,
    { 'pages/index.hbs': publicPage('The first site') },
    { publicAddress: ['203.0.113.7'] },
  );
  const { api, read } = useAdminApi(site);
  const context = (host: string) => site.visitor.get('/').set('host', host);

  test('a new site answers at its domain, which no other can take', async () => {
    await read('POST /site', { name: 'Shop', domains: ['shop.test'] });
    await context('shop.test').expect(404);
    expect((await api('POST /domain', { domain: 'SHOP.test' }).expect(409)).body.message).toContain('"Shop"');
    await api('POST /site', { name: 'Shop' }).expect(409);
  });

  test('a domain comes with its DNS record, and a URL is not one', async () => {
    await read('POST /domain', { domain: 'One.test' });
    await api('POST /domain', { domain: 'https://two.test/path' }).expect(400);
    expect(await read('GET /domains')).toMatchObject([
      { domain: 'one.test', records: [{ type: 'A', value: '203.0.113.7' }], certificate: { state: 'none' } },
    ]);
  });

  test('the others redirect to the canonical domain, until it is given up or removed', async () => {
    await read('POST /domain', { domain: 'two.test' });
    await api('PUT /domain/canonical', { domain: 'unlisted.test' }).expect(400);
    for (const end of [
      () => read('PUT /domain/canonical', { domain: null }),
      () => read('DELETE /domain', { domain: 'two.test' }),
    ]) {
      await read('PUT /domain/canonical', { domain: 'two.test' });
      expect((await context('one.test')).headers.location).toBe('http://two.test/');
      await end();
      await context('one.test').expect('The first site');
    }
  });

  test('a certificate is supplied and removed, and its key is never given back', async () => {
    const { cert, key } = makeCertificate(['one.test']);
    await api('PUT /certificate', { domain: 'one.test', cert: 'nonsense', key }).expect(400);
    await read('PUT /certificate', { domain: 'one.test', cert, key });
    const { body, text } = await api('GET /domains');
    expect(body[0].certificate).toMatchObject({ state: 'valid', source: 'supplied' });
    expect(text).not.toContain('PRIVATE KEY');
    await read('DELETE /certificate', { domain: 'one.test' });
    expect((await read('GET /domains'))[0].certificate.state).toBe('none');
  });

  test('a backup is made, listed, downloaded and deleted', async () => {
    const { name, bytes } = await read('POST /backup');
    expect((await read('GET /backups')).backups).toMatchObject([{ name, kind: 'manual' }]);
    const { body } = await api('GET /backup', { name }).responseType('blob').expect(200);
    expect(body).toHaveLength(bytes);
    expect(gunzipSync(body).toString()).toContain('The first site');
    await api('GET /backup', { name: `../backups/${name}` }).expect(404);
    await read('DELETE /backup', { name });
    expect((await read('GET /backups')).backups).toEqual([]);
  });
});
