import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { answerAt, recordPage } from './support.ts';

const fields = { title: { type: 'text' }, slug: { type: 'slug', from: 'title' } };

describe.each(storeKinds)("records' old addresses on %s", (kind) => {
  const site = useSite(kind, {
    'site.json': { name: 'theatre', locales: ['en', 'fr'] },
    'pages/index.hbs': publicPage('home'),
    'pages/404.hbs': publicPage('missing'),
    ...Object.fromEntries(['news', 'shows', 'plays'].map((name) => [`pages/${name}.hbs`, recordPage(name)])),
    'collections/news.json': { url: '/news/:slug', drafts: true, fields },
    'collections/shows.json': { url: '/shows/:slug', editors: false, fields },
    'collections/plays.json': { url: '/plays/:slug', localized: true, fields },
    'hooks/a.js': `Cloud.post('/rename', async (req, res) =>
      res.json(await Cloud.db.updateMany('shows', { slug: req.params.from }, { $set: { slug: req.params.to } })));`,
  });
  const { api, read } = useAdminApi(site, 'editor');
  const answers = (...paths: string[]) => Promise.all(paths.map((path) => answerAt(site, path)));
  const create = async (collection: string, body: object) =>
    `/rest/${collection}/${(await site.operator.post(`/rest/${collection}`).send(body).expect(201)).body._id}`;
  const rename = (record: string, slug: string) => site.operator.patch(record).send({ slug }).expect(200);

  test('renames form no chain, by any kind of write', async () => {
    const record = await create('shows', { slug: 'a' });
    expect(await answers('/shows/a', '/shows/b')).toEqual(['200', '404']);
    await rename(record, 'b');
    await site.operator.put(record).send({ slug: 'c' }).expect(200);
    await site.operator.post('/cloud/routes/rename').send({ from: 'c', to: 'd' }).expect(200);
    expect(await answers('/shows/a', '/shows/B/', '/shows/c?x=1', '/fr/shows/a')).toEqual([
      '301 /shows/d',
      '301 /shows/d',
      '301 /shows/d?x=1',
      '301 /fr/shows/d',
    ]);
    await rename(record, 'a');
    expect(await answers('/shows/a', '/shows/b', '/shows/d')).toEqual([
      '200',
      '301 /shows/a',
      '301 /shows/a',
    ]);

    const newcomer = await create('shows', { slug: 'b' });
    expect(await answers('/shows/b')).toEqual(['200']);
    await site.operator.delete(newcomer).expect(200);
    expect(await answers('/shows/b')).toEqual(['404']);
    await site.operator.delete(record).expect(200);
    expect(await answers('/shows/a', '/shows/d')).toEqual(['404', '404']);
  });

  test("a draft's slug is never given away", async () => {
    const record = await create('news', { slug: 'афиша' });
    const draft = record.replace('news/', 'news/_drafts/');
    const old = encodeURI('/news/афиша');
    await rename(record, 'public');
    await rename(draft, 'secret');
    expect(await answers(old)).toEqual(['301 /news/public']);
    await site.operator.post(`${record}/_unpublish`).send({}).expect(200);
    expect(await answers(old, '/news/public')).toEqual(['404', '404']);
    await site.operator.post(`${draft}/publish`).send({}).expect(200);
    expect(await answers(old, '/news/public')).toEqual(['301 /news/secret', '301 /news/secret']);
  });

  test('each translation has its own old addresses', async () => {
    const english = await create('plays', { slug: 'hamlet' });
    const french = await create('plays', {
      slug: 'prince',
      _locale: 'fr',
      _group: english.split('/').at(-1),
    });
    await rename(english, 'hamlet-en');
    await rename(french, 'hamlet');
    await rename(french, 'hamlet-fr');
    expect(await answers('/plays/hamlet', '/fr/plays/hamlet', '/plays/prince')).toEqual([
      '301 /plays/hamlet-en',
      '301 /fr/plays/hamlet-fr',
      '404',
    ]);
  });

  test('an address from another system may have a query string', async () => {
    const record = await create('news', { slug: 'imported' });
    expect(await answers('/?p=12', '/?p=12')).toEqual(['200', '200']);
    const { sites } = site.parts;
    const owner = { collection: 'news', id: record.split('/').at(-1)! };
    const urls = ['/?p=12', '/2020/01/caf%c3%a9/'].map((from) => ({ from, ...owner }));
    await sites.siteOf(await sites.named('theatre')).redirects.remember(urls);
    await rename(record, 'moved');
    expect(await answers('/?a=1&p=12', '/?p=1', '/2020/01/caf%C3%A9')).toEqual([
      '301 /news/moved?a=1',
      '200',
      '301 /news/moved',
    ]);
    await site.operator.delete(record).expect(200);
    expect(await answers('/?p=12')).toEqual(['200']);
  });

  test('an editor sees and deletes those of the collections that are open to editors', async () => {
    await rename(await create('news', { title: 'Listed' }), 'elsewhere');
    await rename(await create('shows', { slug: 'listed' }), 'hidden');
    const { redirects } = await read('GET /redirects/automatic', { search: 'listed' });
    expect(redirects).toMatchObject([
      { from: '/news/listed', target: { title: 'Listed', to: '/news/elsewhere' } },
    ]);
    await read('DELETE /redirects/automatic', { id: redirects[0].id });
    await api('DELETE /redirects/automatic', { id: redirects[0].id }).expect(404);
    expect(await answers('/news/listed')).toEqual(['404']);
  });

  test("a new `url` redirects every record's address", async () => {
    const record = await create('shows', { slug: 'first' });
    await rename(record, 'second');
    await site.change({ 'collections/shows.json': { url: '/stage/:slug', fields } });
    await rename(record, 'third');
    expect(await answers('/shows/first', '/shows/second', '/stage/second', '/stage/third')).toEqual([
      ...Array(3).fill('301 /stage/third'),
      '404',
    ]);
  });

  test('missing paths are counted without a write or a query string, and survive a flood', async () => {
    const { store, sites } = site.parts;
    const { missingPaths } = sites.siteOf(await sites.named('theatre'));
    await missingPaths.close();
    const tables: string[] = [];
    const unsubscribe = store.subscribe((change) => void ('table' in change && tables.push(change.table)));
    await answers(...Array(9).fill('/popular/?token=secret'));
    for (let n = 0; n < 10_000; n++) missingPaths.count(`/random-${n}`);
    unsubscribe();
    expect(tables.filter((table) => table.endsWith('missing-paths'))).toEqual([]);

    await read('DELETE /missing-path', { path: '/random-9999' });
    expect((await missingPaths.list()).length).toBe(500);
    const listed = await read('GET /missing-paths');
    expect([listed.length, listed[0].path, listed[0].count]).toEqual([100, '/popular', 9]);
    expect(JSON.stringify(listed)).not.toMatch(/secret|random-9999/);
    await read('PUT /redirect', { from: '/popular', to: '/' });
    expect((await read('GET /missing-paths'))[0].path).not.toBe('/popular');
  });
});
