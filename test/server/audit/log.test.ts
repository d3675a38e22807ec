import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { auditing, type Principal } from '../../../data/audit/entry.ts';
import type { Action } from '../../../data/audit/actions.ts';
import { createAuditLog, type ListedEntry } from '../../../data/audit/log.ts';
import { emailOf, signIn, signInOnSite } from '../../support/admin.ts';
import { runCommand } from '../../support/process.ts';
import { key, publicPage, useSite, writeFiles } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { migrate, wxr } from '../migrate/exports.ts';

const title = { type: 'text', unique: true };
const files = {
  'site.json': { name: 'shop' },
  'collections/kept.json': { history: true, access: { public: ['GET', 'POST'] }, fields: { title } },
  'collections/many.json': { history: true },
  'collections/plain.json': {},
  'collections/news.json': { drafts: true },
  'hooks/main.js': `
    Cloud.define('both', async () => {
      await Cloud.db.insertOne('plain', {});
      await Cloud.db.insertOne('kept', { title: 'by a hook' });
    });`,
};

describe.each(storeKinds)('the audit log, on %s', (kind) => {
  const site = useSite(kind, files);
  const list = async (query: object = {}): Promise<ListedEntry[]> =>
    (await site.operator.get('/rest/_audit').query(query).expect(200)).body;
  const makeKey = async (request: object) =>
    (await site.operator.post('/rest/_keys').send(request).expect(201)).body.key as string;

  /** The entries that `work` leaves, the newest first. */
  async function entriesOf(work: () => PromiseLike<unknown>) {
    const [newest] = await list({ max: 1 });
    await work();
    return (await list()).filter(({ id }) => id > newest.id);
  }

  test('an entry names the API key, the record and its revision, and `_changedby` stays as it was', async () => {
    const named = await makeKey({ name: 'newsletter' });
    const { body } = await site.visitor.post('/rest/kept').set('x-apikey', named).send({ title: 'One' });
    const changed = await site.operator.patch(`/rest/kept/${body._id}`).send({ title: 'Two' }).expect(200);
    expect([body._createdby, changed.body._changedby]).toEqual(['api', 'api']);
    const same = {
      at: expect.stringMatching(/Z$/),
      id: expect.any(String),
      target: `kept/${body._id}`,
      count: 1,
    };
    expect(await list({ max: 2 })).toEqual([
      { ...same, by: 'operator key', via: 'api', action: 'record.update', revision: 1 },
      { ...same, by: 'newsletter', via: 'api', action: 'record.create', revision: 0 },
    ]);
  });

  test('only full access reads it, and nothing writes to it', async () => {
    const limited = await makeKey({ verbs: ['GET'], paths: ['/rest/**'] });
    await site.visitor.get('/rest/_audit').expect(401);
    await site.visitor.get('/rest/_audit').set('x-apikey', limited).expect(403);
    const before = await list();
    for (const method of ['post', 'put', 'patch', 'delete'] as const) {
      await site.operator[method]('/rest/_audit').send({}).expect(405);
      for (const path of [before[0].id, '*', '_import'])
        expect((await site.operator[method](`/rest/_audit/${path}`).send({})).status).toBeGreaterThanOrEqual(
          400,
        );
    }
    expect(await list()).toEqual(before);
  });

  test('a refused write, a dry run and a failed import leave none', async () => {
    const csv = (text: string, query = '') =>
      site.operator.post(`/rest/kept/_import?format=csv${query}`).type('text/csv').send(text);
    const left = await entriesOf(async () => {
      await site.operator
        .post('/rest/kept')
        .send([{ title: 'New' }, { title: 'Two' }])
        .expect(400);
      await site.visitor.delete('/rest/kept/*').expect(401);
      await site.operator.delete('/rest/_keys/none').expect(404);
      await site.operator.get('/rest/kept/_export?q={').expect(400);
      await csv('title\nFresh\n', '&dryRun=true').expect(200);
      expect((await csv('title\nFresh\nTwo\n')).ok).toBe(false);
      await expect(site.change({ 'pages/bad.hbs': '{{#if}' })).rejects.toThrow();
      writeFiles({ 'pages/bad.hbs': 'mended' }, site.folder);
    });
    expect(left).toEqual([]);
  });

  test('concurrent updates of one record, which are retried, leave one entry each', async () => {
    const { body } = await site.operator.post('/rest/many').send({ n: 0 });
    const increment = () =>
      site.operator
        .patch(`/rest/many/${body._id}`)
        .send({ $inc: { n: 1 } })
        .expect(200);
    const left = await entriesOf(() => Promise.all(Array.from({ length: 6 }, increment)));
    expect(left.map(({ revision }) => revision).sort()).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('writes by REST and hooks are left out unless the collection has history', async () => {
    const left = await entriesOf(async () => {
      const { body } = await site.operator.post('/rest/plain').send({}).expect(201);
      await site.operator.patch(`/rest/plain/${body._id}`).send({ a: 1 }).expect(200);
      await site.operator.delete(`/rest/plain/${body._id}`).expect(200);
      await site.operator.post('/cloud/functions/both').send({}).expect(200);
      await site.visitor.post('/rest/kept').send({ title: 'by a visitor' }).expect(201);
    });
    expect(left).toMatchObject([
      { by: 'visitor', via: 'site' },
      { by: 'hook', via: 'hook' },
    ]);
  });

  test('a bulk write, an import and a migration are one entry each, however many commits they take', async () => {
    const rows = Array.from({ length: 1001 }, (_, n) => JSON.stringify({ n, isBulk: true })).join('\n');
    const left = await entriesOf(async () => {
      await site.operator.post('/rest/many').send([{}, {}, {}]).expect(201);
      await site.operator.post('/rest/many/_import?format=jsonl').type('text/plain').send(rows).expect(200);
      await site.operator.delete('/rest/many/*?q={"isBulk":true}').expect(200);
      await migrate(site, 'wordpress', wxr([{ id: 1 }, { id: 2 }]));
    });
    const { body: terms } = await site.operator.get('/rest/authors');
    expect(left.filter(({ action }) => action !== 'collection.save')).toMatchObject([
      { action: 'site.migrate', target: 'wordpress', count: 2 + terms.length },
      { action: 'record.delete', count: 1001 },
      { action: 'record.import', target: 'many', count: 1001 },
      { action: 'record.create', count: 3 },
    ]);
  });

  test('an upload of several files is one entry, and a refused one is none', async () => {
    const upload = () =>
      site.operator
        .post('/media')
        .attach('a', Buffer.from('a'), 'a.txt')
        .attach('b', Buffer.from('b'), 'b.txt');
    const left = await entriesOf(async () => {
      const { body } = await upload().expect(201);
      await site.operator.post('/media').field('a', 'no file').expect(400);
      await site.operator.delete(`/media/${body.ids[0]}`).expect(200);
    });
    expect(left).toMatchObject([{ action: 'media.erase' }, { action: 'media.upload', count: 2 }]);
  });

  test('an export sends no byte unless its entry is stored, and what anyone may read leaves none', async () => {
    const { audit } = site.parts.sites.siteOf(await site.parts.sites.named('shop'));
    const write = vi.spyOn(audit, 'record').mockRejectedValue(new Error('The disk is full.'));
    const refused = await site.operator.get('/rest/kept/_export?format=csv');
    write.mockRestore();
    expect([refused.status, refused.text.includes('Two')]).toEqual([500, false]);
    const left = await entriesOf(async () => {
      await site.visitor.get('/rest/kept.csv').expect(200);
      await site.operator.get('/rest/kept.csv?q={"title":"Two"}').expect(200);
    });
    expect(left).toMatchObject([{ action: 'record.export', target: 'kept', detail: 'csv' }]);
  });

  test('the command line is told from the API, and a push says what it changed', async () => {
    const flags = ['--url', site.url, '--key', await makeKey({ name: 'laptop' })];
    const folder = writeFiles({
      ...files,
      'site.json': { name: 'shop', env: { TOKEN: 'hush-hush' } },
      'pages/new.hbs': publicPage('New'),
    });
    const left = await entriesOf(async () => {
      for (const command of [
        ['push', folder, '--force-conflicts'],
        ['pull', folder],
        ['export', 'kept'],
      ])
        expect(await runCommand([...command, ...flags])).toMatchObject({ code: 0 });
    });
    expect(left).toMatchObject(
      [
        { action: 'record.export' },
        { action: 'site.pull', target: 'shop' },
        { action: 'site.push', target: 'shop', detail: expect.stringContaining('pages/new.hbs') },
        { action: 'secret.save', target: 'TOKEN' },
      ].map((entry) => ({ ...entry, by: 'laptop', via: 'cli' })),
    );
    expect(JSON.stringify(left)).not.toMatch(new RegExp(`hush-hush|${key}|${flags[3]}`));
  });

  test('scheduled publishing is credited to whoever scheduled it', async () => {
    const { api } = await signIn(site, 'editor');
    const { body: draft } = await api('POST /draft', {
      collection: 'news',
      fields: { title: 'Soon' },
    }).expect(200);
    const at = new Date(Date.now() + 1000).toISOString();
    await api('POST /draft/publish', { collection: 'news', id: draft.id, token: draft.token, at }).expect(
      200,
    );
    await expect
      .poll(() => list({ action: 'record.publish', target: 'news' }), { timeout: 10_000 })
      .toMatchObject([{ by: emailOf('editor'), via: 'admin', target: `news/${draft.id}` }]);
  });

  test('it is filtered and paged, and a mistake in a parameter is named', async () => {
    const all = await list({ max: 1000 });
    const { at, id } = all[3];
    const cases: [object, (entry: ListedEntry, index: number) => boolean][] = [
      [{ by: 'newsletter' }, ({ by }) => by === 'newsletter'],
      [{ action: 'key' }, ({ action }) => action.startsWith('key.')],
      [{ action: 'record.create' }, ({ action }) => action === 'record.create'],
      [{ target: 'kept' }, ({ target }) => /^kept(\/|$)/.test(target)],
      [{ since: at }, (entry) => entry.at >= at],
      [{ until: at }, (entry) => entry.at < at],
      [{ before: id }, (_, index) => index > 3],
      [{ skip: 2, max: 3 }, (_, index) => index >= 2 && index < 5],
    ];
    for (const [query, matches] of cases)
      expect(await list(query), JSON.stringify(query)).toEqual(all.filter(matches));
    for (const [name, value] of Object.entries({
      since: 'soon',
      max: '1001',
      skip: '-1',
      person: 'x',
      by: '\0',
    }))
      expect(
        (
          await site.operator
            .get('/rest/_audit')
            .query({ [name]: value })
            .expect(400)
        ).text,
      ).toContain(name);
    expect((await site.operator.get('/rest/_swagger.json')).body.paths).toHaveProperty(['/rest/_audit']);
  });

  test("a collection's entries outlive it, and a site's log holds nothing of another site", async () => {
    const before = await list({ target: 'kept' });
    await (await signIn(site)).api('DELETE /collection', { name: 'kept' }).expect(200);
    expect((await list({ target: 'kept' })).slice(1)).toEqual(before);

    await site.applyFolder(writeFiles({ 'site.json': { name: 'rival', domains: ['rival.example'] } }));
    const { api } = await signInOnSite(site, 'administrator', 'rival');
    await api('PUT /flag', { name: 'a', value: true }).expect(200);
    expect(JSON.stringify(await list({ max: 1000 }))).not.toContain('rival');
    expect((await api('GET /audit').expect(200)).text).not.toMatch(/shop|newsletter/);
  });

  test('a flood pushes out only its own kind, and age removes all kinds', async () => {
    const scope = { id: 'pruned' };
    const { store } = site.parts;
    const log = createAuditLog(store, scope, {
      days: 2,
      entries: { people: 3, keys: 3, data: 3, site: 3, failures: 3 },
    });
    const add = (count: number, via: Principal['via'], action: Action) =>
      store.write(
        Array.from({ length: count }, (_, n) =>
          auditing(scope, { by: via, via }, { action, target: `${via} ${n}` }),
        ),
      );
    const now = vi.spyOn(Date, 'now').mockReturnValue(Date.now() - 3 * 86_400_000);
    onTestFinished(() => now.mockRestore());
    const old = auditing(scope, { by: 'old', via: 'admin' }, { action: 'user.sign-in', target: 'old' });
    now.mockRestore();
    await store.write([old]);
    await add(1, 'admin', 'record.delete');
    await add(9, 'admin', 'key-value.set');
    await add(1, 'api', 'record.export');
    await add(9, 'api', 'record.create');
    await add(9, 'hook', 'record.create');
    await add(9, 'site', 'user.sign-in-failed');
    await log.prune();

    const kept = await createAuditLog(store, scope).list({ skip: 0, max: 100 });
    const newest = (via: string) => [8, 7, 6].map((n) => `${via} ${n}`);
    expect(kept.map(({ target }) => target)).toEqual([
      ...['site', 'hook', 'api'].flatMap(newest),
      'api 0',
      'admin 8',
      'admin 7',
      'admin 0',
    ]);
  });
});
