import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const IMMUTABLE = 'public, max-age=31536000, immutable';
const PRIVATE = 'private, no-store';

describe.each(storeKinds)('browsers and shared caches on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { settings: { sharedCacheSeconds: 300 } },
    'pages/link.txt.hbs': publicPage('{{asset params.path}}'),
    'pages/any.hbs': publicPage('pattern', 'name: /:name'),
    'pages/member.hbs': publicPage('{{member.name}}'),
    'pages/clock.hbs': publicPage('{{moment format="HH:mm"}}'),
    'pages/secret.hbs': 'secret',
    'pages/404.hbs': 'missing',
    'public/site.css': 'old',
    'public/img/a (1).min.svg': '<svg/>',
    'public/LICENSE': 'text',
    'public/large.txt': 'x'.repeat(600_000),
  });
  const addressOf = async (path: string) =>
    (await site.visitor.get('/link.txt').query({ path }).expect(200)).text;
  const policyOf = async (path: string, client = site.visitor) =>
    (await client.get(path)).get('cache-control');

  test.each([
    ['/site.css', /^\/site\.\w{16}\.css$/],
    ['img/a (1).min.svg#icon', /^\/img\/a%20%281%29\.min\.\w{16}\.svg#icon$/],
    ['/LICENSE', /^\/LICENSE\.\w{16}$/],
    ['/large.txt', /^\/large\.\w{16}\.txt$/],
    ['/static/site.css', /^\/site\.\w{16}\.css$/],
    ['/img/a%20(1).min.svg', /^\/img\/a%20%281%29\.min\.\w{16}\.svg$/],
  ])('{{asset}} gives %s an immutable address', async (path, pattern) => {
    const address = await addressOf(path);
    expect(address).toMatch(pattern);
    const { headers } = await site.visitor.get(address).expect(200).expect('cache-control', IMMUTABLE);
    await site.visitor
      .get(address)
      .set('if-none-match', headers.etag)
      .expect(304)
      .expect('cache-control', IMMUTABLE);
    expect(await policyOf(address, site.operator)).toBe('no-cache');
    expect(await policyOf(address.replace(/\.\w{16}/, ''))).toBe('no-cache');
    expect(await policyOf(address.replace(/\.\w{16}/, `.${'0'.repeat(16)}`))).toBe('no-cache');
  });

  test('a changed file gets a new address, and its old one is no longer immutable', async () => {
    const before = await addressOf('/site.css');
    await site.visitor.get(before).expect(200, 'old');
    await site.change({ 'public/site.css': 'new' });
    const after = await addressOf('/site.css');
    expect(after).not.toBe(before);
    await site.visitor.get(after).expect(200, 'new').expect('cache-control', IMMUTABLE);
    await site.visitor.get(before).expect(200, 'new').expect('cache-control', 'no-cache');
  });

  test('an address that names no file is kept until the file exists', async () => {
    expect(await addressOf('https://cdn.example/site.css')).toBe('https://cdn.example/site.css');
    expect(await addressOf('/later.js')).toBe('/later.js');
    expect(site.logText()).toContain('"/later.js", which is not a static file');
    await site.change({ 'public/later.js': '' });
    expect(await addressOf('/later.js')).toMatch(/^\/later\.\w{16}\.js$/);
  });

  test('shared caches may keep only pages that are the same for everyone', async () => {
    for (let round = 0; round < 2; round++) {
      expect(await policyOf('/about')).toBe('public, max-age=0, s-maxage=300');
      expect(await policyOf('/about', site.operator)).toBe('no-cache');
      expect(await policyOf('/member')).toBe(PRIVATE);
      expect(await policyOf('/views/secret', site.operator)).toBe(PRIVATE);
      expect(await policyOf('/no/such/page')).not.toMatch(/public|s-maxage/);
    }
  });

  test('a page is not shared beyond the time at which it changes', async () => {
    expect(await policyOf('/clock')).toMatch(/^(no-cache|public, max-age=0, s-maxage=([1-5]?\d|60))$/);
  });

  test('a setting that is not a number of seconds is warned of, and shares nothing', async () => {
    const { warnings } = await site.change({
      'site.json': { settings: { sharedCacheSeconds: '5 minutes' } },
    });
    expect(warnings).toEqual([expect.stringContaining('sharedCacheSeconds is not a whole number')]);
    expect(await policyOf('/about')).toBe('no-cache');
  });
});
