import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { createDnsRecords } from '../../../server/sites/dns-record.ts';
import { reconfigure } from '../../../server/sites/reconfigure.ts';
import { publicPage, useSite, writeFiles } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const credit = { author: 'api', principal: { by: 'operator key', via: 'api' } } as const;

describe.each(storeKinds)('domains on %s', (kind) => {
  const site = useSite(kind, { 'site.json': { name: 'main' }, 'pages/index.hbs': publicPage('main') });
  const add = (name: string, settings: object) =>
    site.applyFolder(writeFiles({ 'site.json': { name, ...settings }, 'pages/index.hbs': publicPage(name) }));
  const homeAt = async (host: string) => (await site.visitor.get('/').set('Host', host)).text;
  beforeAll(async () => {
    await add('shop', { domains: ['shop.test', 'Shop.Test.', 'bücher.test', '[::2]'] });
    await add('blog', { domains: ['blog.test', 'www.blog.test', 'localhost'], canonical: 'WWW.blog.test' });
  });

  test.each([
    ['shop.test', 'shop'],
    ['SHOP.Test:8080', 'shop'],
    ['shop.test.', 'shop'],
    ['shop.test.:443', 'shop'],
    ['XN--BCHER-KVA.test', 'shop'],
    ['[0::2]:80', 'shop'],
    ['localhost', 'blog'],
    ['www.shop.test', 'main'],
    ['shop.test/x', 'main'],
    ['user@shop.test', 'main'],
    ['__proto__', 'main'],
  ])('the host %s is the site %s', async (host, name) => expect(await homeAt(host)).toBe(name));

  test.each([
    ['Host: BÜCHER.test\r\n', /shop$/],
    ['', /main$/],
  ])('a request written as %j finds its site', async (header, answer) => {
    const socket = connect(Number(new URL(site.url).port), '127.0.0.1');
    socket.write(`GET / HTTP/1.0\r\n${header}\r\n`);
    expect(await text(socket)).toMatch(answer);
  });

  test.each(['/', '/nothing', '/%', '/metrics', '/admin/api/sites'])(
    '%s has its own request id, cached or not',
    async (path) => {
      const answers = [await site.visitor.get(path), await site.visitor.get(path)];
      for (const { headers } of answers)
        expect(headers).toMatchObject({
          'x-request-id': expect.any(String),
          'x-content-type-options': 'nosniff',
        });
      expect(answers[0].headers['x-request-id']).not.toBe(answers[1].headers['x-request-id']);
    },
  );

  test('the other domains lead to the canonical one, even for a cached page', async () => {
    expect(await homeAt('WWW.blog.test.')).toBe('blog');
    await site.visitor
      .get('/')
      .set('Host', 'blog.test')
      .expect(301)
      .expect('Location', 'http://www.blog.test/');
    await site.visitor
      .put('//elsewhere.test/%2F?a=1')
      .set('Host', 'Blog.test:81')
      .expect(308)
      .expect('Location', 'http://www.blog.test:81//elsewhere.test/%2F?a=1');
    await site.visitor.get('/healthz').set('Host', 'blog.test').expect(200);
  });

  test.each([
    [{ domains: ['BÜCHER.test'] }, 'belongs to the site "shop"'],
    [{ domains: ['a.test'], canonical: 'b.test' }, "b.test is not one of the site's domains"],
    ...['https://a.test', '*.a.test', 'a..test', 'a.test?b', 'a b', ''].map((domain) => [
      { domains: [domain] },
      'bare host name',
    ]),
  ] as [object, string][])('%j is refused', async (settings, cause) => {
    await expect(add('new', settings)).rejects.toThrow(cause);
  });

  test('of sites saved at once with one domain, one gets it', async () => {
    const { registry, sites } = site.parts;
    const claim = async (name: string) =>
      reconfigure({ registry, site: await sites.namedOrNew(name), ...credit }, () => ({
        domains: ['prize.test'],
      }));
    const results = await Promise.allSettled(['one', 'two', 'three'].map(claim));
    expect(
      results.map((result) => (result.status === 'rejected' ? result.reason.status : 200)).sort(),
    ).toEqual([200, 409, 409]);
  });

  test('a domain that one site gives up stops being canonical, and is free for another', async () => {
    const { registry, sites } = site.parts;
    await reconfigure({ registry, site: await sites.namedOrNew('blog'), ...credit }, () => ({
      domains: ['blog.test'],
    }));
    await add('heir', { domains: ['www.blog.test'] });
    expect([await homeAt('blog.test'), await homeAt('www.blog.test')]).toEqual(['blog', 'heir']);
  });
});

test("a domain's DNS records point at the public address", async () => {
  expect(await createDnsRecords(['203.0.113.9', '2001:db8::1'])('a.test')).toEqual([
    { type: 'A', name: 'a.test', value: '203.0.113.9' },
    { type: 'AAAA', name: 'a.test', value: '2001:db8::1' },
  ]);
  expect(await createDnsRecords(['LB.test'])('a.test')).toEqual([
    { type: 'CNAME', name: 'a.test', value: 'lb.test' },
  ]);
  expect(() => createDnsRecords(['https://lb.test'])).toThrow('--public-address');
});
