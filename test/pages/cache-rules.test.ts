import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { newMember } from '../support/members.ts';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const HIT = /^Pagehook; hit/;
const MISS = /^Pagehook; fwd=miss/;
const CDN = 'https://cdn.example/app.js';

const ask = (entry: object) => `{{#context}}${JSON.stringify({ x: entry }, null, 1)}{{/context}}`;
const titles = (entry: object) => `${ask(entry)}{{#each x}}{{title}};{{/each}}`;
const latest = { $orderby: { at: -1 }, $max: 2 };

const PAGES = {
  plain: 'plain',
  search: '{{params.q}}',
  links: `${ask({ collection: 'authors', hints: { $max: 1 }, as: 'page' })}{{{x.next}}}`,
  script: '<script src="{{settings.cdn}}"></script>',
  latest: titles({ collection: 'posts', query: { topic: 'cats' }, hints: latest }),
  count: `${ask({ collection: 'posts', query: { topic: 'birds' }, as: 'count' })}{{x}}`,
  signed: `${ask({ collection: 'posts', query: { topic: 'signed' }, as: 'one' })}{{x.author.[0].name}}`,
  due: titles({ collection: 'events', query: { at: { $lte: { $date: '$now' } } }, hints: latest }),
  member: `{{member.name}} ${titles({ collection: 'posts', query: { topic: 'members' } })}`,
  hooked: `\n${titles({ collection: 'guarded' })}`,
  framed: '{{include "footer"}}',
};

describe.each(storeKinds)('the page cache on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { name: 'rules', timezone: 'Europe/Oslo', settings: { cdn: CDN } },
    'collections/posts.json': { fields: { author: { type: 'lookup', collection: 'authors' } } },
    'collections/events.json': { fields: { at: { type: 'datetime' } } },
    'collections/guarded.json': {},
    'data/authors.json': [{ name: 'Ann' }, { name: 'Bo' }],
    'hooks/collections/guarded.js': 'function beforeGET(req, res) { res.end(); }',
    'pages/footer.hbs': 'Hello\n\n{{#if user}}you{{/if}}',
    'pages/404.hbs': 'Lost{{#if params.where}} at {{request.path}}{{/if}}',
    ...Object.fromEntries(
      Object.entries(PAGES).map(([name, text]) => [`pages/${name}.hbs`, publicPage(text)]),
    ),
  });
  const expectPage = (url: string, status: RegExp | string, text: string) =>
    site.visitor
      .get(url)
      .expect('Cache-Status', status)
      .expect((response) => expect(response.text).toBe(text));
  const add = async (collection: string, record: object) =>
    `/rest/${collection}/${(await site.operator.post(`/rest/${collection}`).send(record).expect(201)).body._id}`;
  const patch = (url: string, change: object) => site.operator.patch(url).send(change).expect(200);

  test('keeps one page for each value of the parameters that it read', async () => {
    await expectPage('/plain?fbclid=1', 'Pagehook; fwd=miss; stored', 'plain');
    await expectPage('/plain?utm_source=a%20b', 'Pagehook; hit', 'plain');
    await expectPage('/search', MISS, '');
    await expectPage('/search?q=a&fbclid=1', MISS, 'a');
    await expectPage('/search?fbclid=2&%71=a', HIT, 'a');
    await expectPage('/search?q=a&q=b', MISS, 'a,b');
    await expectPage('/search?fbclid=3', HIT, '');
  });

  test("never shows one visitor's parameters in another's pagination links", async () => {
    await expectPage('/links?token=mine', MISS, '?token=mine&skip=1');
    await expectPage('/links', MISS, '?skip=1');
  });

  test('does not store a script address that a parameter made it refuse', async () => {
    const { text } = await site.visitor
      .get('/script')
      .query({ any: CDN })
      .expect('Cache-Status', /uncacheable/);
    expect(text).not.toContain(CDN);
    await expectPage('/script', MISS, `<script src="${CDN}"></script>`);
  });

  test('is bypassed by a key in the URL, however it is spelt, and hides no refusal', async () => {
    await site.visitor.get('/plain');
    for (const url of ['/plain?apikey=x', '/plain?%61pikey=x'])
      await expectPage(url, 'Pagehook; fwd=bypass', 'plain').expect('Cache-Control', 'private, no-store');
    await site.visitor.get('/plain?__proto__=1').expect(400);
  });

  test('evicts a list only for a record that was on it, or now belongs on it', async () => {
    const second = await add('posts', { title: 'b', topic: 'cats', at: 2 });
    await add('posts', { title: 'c', topic: 'cats', at: 3 });
    await expectPage('/latest', MISS, 'c;b;');
    const [older, other] = [
      await add('posts', { title: 'a', topic: 'cats', at: 1 }),
      await add('posts', { title: 'd', topic: 'dogs', at: 4 }),
    ];
    await patch(older, { title: 'A' });
    await site.operator.delete(await add('posts', { topic: 'dogs' })).expect(200);
    await expectPage('/latest', HIT, 'c;b;');
    await patch(other, { topic: 'cats' });
    await expectPage('/latest', MISS, 'd;c;');
    await patch(other, { topic: 'dogs' });
    await expectPage('/latest', MISS, 'c;b;');
    await site.operator.delete(second).expect(200);
    await expectPage('/latest', MISS, 'c;A;');
  });

  test('evicts a count only when the number changes', async () => {
    const bird = await add('posts', { topic: 'birds' });
    await expectPage('/count', MISS, '1');
    await patch(bird, { title: 'Wren' });
    await expectPage('/count', HIT, '1');
    await patch(bird, { topic: 'bees' });
    await expectPage('/count', MISS, '0');
  });

  test('follows a lookup to its own record', async () => {
    const [ann, bo] = (await site.operator.get('/rest/authors')).body;
    await add('posts', { topic: 'signed', author: ann._id });
    await expectPage('/signed', MISS, 'Ann');
    await patch(`/rest/authors/${bo._id}`, { name: 'Bob' });
    await expectPage('/signed', HIT, 'Ann');
    await patch(`/rest/authors/${ann._id}`, { name: 'Anna' });
    await expectPage('/signed', MISS, 'Anna');
  });

  test('keeps a comparison with $now until the next record crosses it', async () => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2030-06-01T10:00:00Z') });
    onTestFinished(() => void vi.useRealTimers());
    await expectPage('/due', 'Pagehook; fwd=miss; stored; ttl=43200', '');
    await add('events', { title: 'late', at: '2030-06-01T12:00:00Z' });
    await expectPage('/due', 'Pagehook; fwd=miss; stored; ttl=7200', '');
    await add('events', { title: 'later', at: '2030-06-01T13:00:00Z' });
    vi.setSystemTime(Date.parse('2030-06-01T11:59:59.999Z'));
    await expectPage('/due', 'Pagehook; hit; ttl=0', '');
    vi.setSystemTime(Date.parse('2030-06-01T12:00:00Z'));
    await expectPage('/due', MISS, 'late;');
    vi.setSystemTime(Date.parse('2030-06-01T12:30:00Z'));
    await expectPage('/due', MISS, 'late;');
    vi.setSystemTime(Date.parse('2030-06-01T11:00:00Z'));
    await expectPage('/due', MISS, '');
  });

  test("shares a member's queries, and nothing of the member", async () => {
    const [ann, bo] = [
      await newMember(site, 'a@example.com', { name: 'Ann' }),
      await newMember(site, 'b@example.com', { name: 'Bo' }),
    ];
    const post = await add('posts', { title: 'old', topic: 'members' });
    await ann.as
      .get('/member')
      .expect('Ann old;')
      .expect('Cache-Status', /uncacheable/);
    await bo.as.get('/member').expect('Bo old;');
    await site.visitor.get('/member').set('cookie', 'pagehook_member=expired').expect(' old;');
    await expectPage('/member', MISS, ' old;');
    await expectPage('/member', HIT, ' old;').expect('Cache-Control', 'private, no-store');
    await site.visitor.get('/member').set('cookie', ann.cookie).expect('Ann old;');
    await site.visitor.get('/member').set('x-apikey', ann.token).expect('Ann old;');
    await site.visitor.get('/member').query({ apikey: ann.token }).expect('Ann old;');
    await patch(post, { title: 'new' });
    await patch(`/rest/customers/${ann.id}`, { name: 'Anna' });
    await ann.as.get('/member').expect('Anna new;');
    await ann.as.post('/auth/logout').expect(200);
    expect((await ann.as.get('/member')).text).toBe(' new;');
    await patch(`/rest/customers/${bo.id}`, { password: 'another password' });
    await bo.as.get('/member').expect(' new;');
  });

  test('keeps one 404 page for all URLs, unless it shows the path, and hides no new file', async () => {
    await expectPage('/nothing', MISS, 'Lost').expect(404);
    await expectPage('/nil.txt?a=1', HIT, 'Lost').expect(404).expect('Cache-Control', 'private, no-store');
    await expectPage('/here?where=1', MISS, 'Lost at /here');
    await expectPage('/there?where=1', MISS, 'Lost at /there');
    await expectPage('/here?where=1', HIT, 'Lost at /here');
    await site.change({ 'public/nil.txt': 'found' });
    await site.visitor.get('/nil.txt').expect(200, 'found');
  });

  async function running() {
    const { sites } = site.parts;
    return sites.siteOf(await sites.named('rules'));
  }

  test.each([
    ['search', { isCached: true, until: undefined, parameters: ['q'] }],
    ['due', { isCached: true, until: expect.any(Number), parameters: [] }],
    ['framed', { isCached: true, visitorAt: { file: 'pages/footer.hbs', line: 3 } }],
    ['hooked', { reason: expect.stringContaining('read hook'), at: { file: 'pages/hooked.hbs', line: 5 } }],
    ['footer', { isCached: false, reason: 'is private' }],
  ])('is explained in the preview of %s', async (name, cache) => {
    const { pages } = await running();
    const content = (await pages.current()).get(name)!;
    expect(await pages.preview({ content, replaces: name })).toMatchObject({ cache });
  });

  test('has its hit rate counted, over pages alone', async () => {
    const { siteLog } = await running();
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() });
    onTestFinished(() => void vi.useRealTimers());
    await siteLog.flush();
    vi.setSystemTime(Date.now() + 2 * 3_600_000);
    for (let visit = 0; visit < 4; visit++) await site.visitor.get('/search?q=rate');
    await site.operator.get('/rest/posts');
    await expect
      .poll(async () => (await siteLog.flush(), (await siteLog.traffic.report('hour')).total.hitRate))
      .toBe(75);
  });
});
