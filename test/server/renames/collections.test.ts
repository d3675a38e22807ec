import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runCommand, spawnServer } from '../../support/process.ts';
import { key, publicPage, useSite, writeFiles } from '../../support/server.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';
import { helpersFor, open, secret, text } from './support.ts';

describe.each(storeKinds)('renaming a collection on %s', (kind) => {
  const posts = { drafts: true, access: open, url: '/p/:slug', search: { title: 1 } };
  const fields = { title: text, slug: text, note: secret, no: { autoincrement: true } };
  const site = useSite(kind, {
    'site.json': { name: 'shop' },
    'collections/posts.json': { ...posts, fields: { ...fields, comments: { type: 'child' } } },
    'collections/links.json': { fields: { to: { type: 'lookup', collection: 'posts' } } },
  });
  const { shop, collections, define, beginRename, get, post, patch } = helpersFor(site);

  test('takes along everything that belongs to it or leads to it', async () => {
    const { _id } = await post('posts', { title: 'Tides', slug: 'old', note: 'classified' });
    await patch(`posts/${_id}`, { slug: 'new' });
    await post(`posts/${_id}/comments`, { says: 'Hello' });
    await post('links', { to: _id });
    await patch(`posts/_drafts/${_id}`, { title: 'Later' });
    await post(`posts/_drafts/${_id}/publish`, { at: '2099-01-01T00:00:00Z' });
    const gone = await post('posts', { title: 'Gone' });
    await post(`posts/${gone._id}/comments`, { says: 'Bye' });
    await site.operator.delete(`/rest/posts/${gone._id}`).expect(200);
    const { keys, jobs } = await shop();
    await keys.create({ paths: ['/rest/posts/**', '/rest/postscripts'] }, { kind: 'key' });

    rmSync(join(site.folder, 'collections/posts.json'));
    const replies = { type: 'child', renamedFrom: 'comments' };
    await define({ articles: { ...posts, renamedFrom: 'posts', fields: { ...fields, replies } } });

    await site.operator.get('/rest/posts').expect(404);
    expect((await site.visitor.get('/rest/articles')).body).toEqual([
      { _id, title: 'Tides', slug: 'new', no: 1 },
    ]);
    expect(await get('links')).toMatchObject([{ to: [{ title: 'Tides' }] }]);
    expect(await get(`articles/${_id}/replies`)).toMatchObject([{ says: 'Hello' }]);
    expect(await get(`articles/_drafts/${_id}`)).toMatchObject({ title: 'Later' });
    expect(await get('articles/_schedules')).toMatchObject([{ _id, error: null }]);
    expect(JSON.stringify(await jobs.runs.list({}))).not.toContain('posts');
    expect(await get(`articles/${_id}/_history`)).toHaveLength(2);
    await expect.poll(() => get('articles?search=tides')).toMatchObject([{ _id }]);
    expect((await keys.list())[0].paths).toEqual(['/rest/articles/**', '/rest/postscripts']);
    await site.visitor.get('/p/old').expect('location', '/p/new');
    expect(await post('articles', {})).toMatchObject({ no: 3 });
    await post(`articles/_trash/${gone._id}/restore`);
    expect(await get(`articles/${gone._id}/replies`)).toMatchObject([{ says: 'Bye' }]);

    await post('posts', { title: 'Unrelated' });
    await define({
      articles: { ...posts, label: 'Articles', renamedFrom: 'posts', fields: { ...fields, replies } },
    });
    expect(await get('posts')).toMatchObject([{ title: 'Unrelated' }]);
  });

  test('a read in the middle waits for the records, and the old name takes no write', async () => {
    await post(
      'before',
      Array.from({ length: 300 }, (_, n) => ({ n })),
    );
    await beginRename('after', { renamedFrom: 'before' });
    expect(await (await collections()).renames.work(0)).toBe(false);
    await site.operator.post('/rest/before').send({ n: -1 }).expect(409);
    expect(await get('after')).toHaveLength(300);
  });
});

test('a dry run lists what mentions the old name, and a rename that is killed finishes at the next start', async () => {
  const location = freshLocation('sqlite');
  const folder = writeFiles({
    'site.json': { name: 'shop' },
    'collections/items.json': { fields: { cost: { type: 'number' } } },
    'pages/prices.hbs': publicPage('{{cost}}'),
  });
  const first = await spawnServer(location, ['--site', folder]);
  await first.operator
    .post('/rest/items')
    .send(Array.from({ length: 10_000 }, (_, cost) => ({ cost })))
    .expect(201);
  const changed = writeFiles({
    'site.json': { name: 'shop' },
    'collections/items.json': { fields: { price: { type: 'number', renamedFrom: 'cost' } } },
    'pages/prices.hbs': publicPage('{{cost}}'),
  });
  const push = (...flags: string[]) =>
    runCommand(['push', changed, '--url', first.url, '--key', key, '--force', ...flags]);
  expect((await push('--dry-run')).stderr).toContain(
    'pages/prices.hbs:4: This may still use the field "cost"',
  );

  const pushing = push();
  const names = async () => Object.keys((await first.operator.get('/rest/items?max=1')).body[0]);
  await expect.poll(names, { interval: 1, timeout: 20_000 }).toContain('price');
  await first.stop('SIGKILL');
  await pushing;

  const second = await spawnServer(location);
  const runs = async () => (await second.operator.get('/cloud/runs')).body.data;
  await expect
    .poll(runs, { timeout: 20_000 })
    .toMatchObject([{ name: 'pagehook.rename', status: 'completed' }]);
  const { body } = await second.operator.get('/rest/items?q={"price":{"$gte":0}}&totals=true&max=1');
  expect(body.totals.total).toBe(10_000);
}, 60_000);
