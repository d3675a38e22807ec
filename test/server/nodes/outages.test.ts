import { describe, expect, onTestFinished, test } from 'vitest';
import { startRelay } from '../../support/relay.ts';
import { publicPage, startSite } from '../../support/server.ts';
import { freshLocation, hasMongo } from '../../support/stores.ts';

const files = {
  'site.json': { name: 'shop' },
  'pages/index.hbs': publicPage(
    '{{#context}}{"notes": {"collection": "notes"}}{{/context}}{{#each notes}}{{text}};{{/each}}',
  ),
  'pages/about.hbs': publicPage('old'),
  'data/notes.json': [{ text: 'one' }],
};

/** Two nodes, of which the second reaches the database through a relay, and has its pages cached. */
async function twoNodes() {
  const location = freshLocation('mongodb');
  const relay = await startRelay(location.db!);
  const healthy = await startSite('mongodb', files, location);
  const troubled = await startSite('mongodb', {}, { db: relay.db, sites: [] });
  onTestFinished(async () => void (await Promise.all([healthy.close(), troubled.close()])));
  const textAt = async (path: string) => (await troubled.visitor.get(path)).text;
  expect([await textAt('/'), await textAt('/about')]).toEqual(['one;', 'old']);
  return { relay, healthy, troubled, textAt, store: troubled.parts.store };
}

describe.skipIf(!hasMongo)('a node', () => {
  test('that has lost the feed serves nothing from memory, and caches again once it has caught up', async () => {
    const { relay, healthy, troubled, textAt, store } = await twoNodes();
    relay.holdChangeStream();
    await expect.poll(store.isCurrent).toBe(false);

    await healthy.operator.post('/rest/notes').send({ text: 'two' }).expect(201);
    await healthy.change({ 'pages/about.hbs': publicPage('new') });
    expect([await textAt('/'), await textAt('/about')]).toEqual(['one;two;', 'new']);
    await healthy.operator.post('/rest/notes').send({ text: 'three' }).expect(201);

    relay.mend();
    await expect.poll(store.isCurrent).toBe(true);
    expect(await textAt('/')).toBe('one;two;three;');
    const { sites } = troubled.parts;
    expect(sites.siteOf(await sites.named('shop')).pages.cache.get({ path: '/', search: '' })).toBeDefined();
  });

  test.each(['cut', 'freeze'] as const)('answers 503 after a %s, and recovers by itself', async (fault) => {
    const { relay, healthy, troubled, textAt, store } = await twoNodes();
    relay[fault]();
    await troubled.operator.get('/rest/notes').expect(503).expect('Retry-After', '5');
    await expect.poll(store.isUnavailable).toBe(true);
    for (const path of ['/', '/about', '/healthz']) await troubled.visitor.get(path).expect(503);
    await troubled.operator.post('/rest/notes').send({ text: 'refused' }).expect(503);
    await healthy.operator.post('/rest/notes').send({ text: 'two' }).expect(201);

    relay.mend();
    await expect.poll(async () => (await troubled.visitor.get('/healthz')).status).toBe(200);
    expect(await textAt('/')).toBe('one;two;');
    await expect.poll(store.isCurrent).toBe(true);
    await healthy.change({ 'pages/about.hbs': publicPage('new') });
    await expect.poll(() => textAt('/about')).toBe('new');
  });
});
