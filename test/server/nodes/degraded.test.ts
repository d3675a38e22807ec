import { describe, expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../../data/store/open.ts';
import { startReplicaSet } from '../../support/replica-set.ts';
import { publicPage, startSite } from '../../support/server.ts';
import { hasMongo, scratchFolder } from '../../support/stores.ts';

const listing = (sort: string) =>
  publicPage(
    `{{#context}}{"notes": {"collection": "notes", "hints": {"$orderby": {"${sort}": 1}}}}{{/context}}{{#each notes}}{{text}};{{/each}}`,
  );
const files = {
  'site.json': { name: 'shop' },
  'pages/index.hbs': listing('text'),
  'pages/unvisited.hbs': listing('rank'),
  'collections/notes.json': { fields: { text: { type: 'text' } } },
  'data/notes.json': [{ text: 'one' }],
};

async function startOn(db: string) {
  const site = await startSite('mongodb', files, { db });
  onTestFinished(site.close);
  await site.visitor.get('/').expect(200, 'one;');
  const health = async () => (await site.visitor.get('/healthz')).status;
  const post = (body: object) => site.operator.post('/rest/notes').send(body);
  return { site, health, post };
}

describe.skipIf(!hasMongo)('a replica set', { timeout: 180_000 }, () => {
  test('with one of three members down builds indexes, takes writes and starts nodes', async () => {
    const { db, secondary } = await startReplicaSet();
    const { site, health, post } = await startOn(db);
    await (await secondary()).kill();

    await site.change({
      'collections/notes.json': { fields: { text: { type: 'text' }, code: { type: 'text', unique: true } } },
    });
    await post({ text: 'two', code: 'a' }).expect(201);
    await post({ text: 'three', code: 'a' }).expect(400);
    await site.visitor.get('/unvisited').expect(200);

    const second = await startSite('mongodb', {}, { db, sites: [site.folder] });
    onTestFinished(second.close);
    await second.visitor.get('/').expect(200, 'one;two;');
    expect(await health()).toBe(200);
  });

  test('with no majority for writes refuses them, says so, serves reads, and recovers', async () => {
    const { db, secondary } = await startReplicaSet({ hasArbiter: true });
    const { site, health, post } = await startOn(db);
    const member = await secondary();

    member.freeze();
    await site.operator
      .post('/rest/other')
      .send({ text: 'in flight' })
      .expect(503)
      .expect('Retry-After', '5');
    expect(await health()).toBe(503);
    member.thaw();
    await expect.poll(health).toBe(200);
    await post({ text: 'two' }).expect(201);

    // With no request to show it, the heartbeat does.
    await member.kill();
    await expect.poll(health).toBe(503);
    const { body } = await post({ text: 'refused' }).expect(503);
    expect(body.message).toContain('cannot store changes');
    await site.visitor.get('/').expect(200, 'one;two;');
    await site.visitor.get('/unvisited').expect(200, 'one;two;');
    expect((await site.operator.get('/rest/notes').expect(200)).body).toHaveLength(2);
    await expect(openStore({ db, data: scratchFolder() })).rejects.toThrow('a majority of its members');
  });
});
