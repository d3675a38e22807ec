import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { runCommand } from '../../support/process.ts';
import { key, publicPage, useSite, writeFiles, type Files } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { actionsOf, copySite, operatorApi, type Copy } from './support.ts';

const settings = {
  name: 'theatre',
  domains: ['theatre.test'],
  env: { TOKEN: 'live' },
  settings: { title: 'Theatre', limits: { fetchMs: 1234 } },
};

const files = {
  'site.json': settings,
  'pages/index.hbs': publicPage('Home'),
  'pages/about.hbs': publicPage('About'),
  'pages/old.hbs': publicPage('Old'),
  'collections/shows.json': { fields: { title: { type: 'text' } } },
  'collections/notes.json': { fields: { text: { type: 'text' } } },
  'data/shows.json': [{ title: 'Hamlet' }],
  'data/notes.json': [{ text: 'Keep me' }],
};

describe.each(storeKinds)('promoting on %s', (kind) => {
  const site = useSite(kind, files);
  const folder = { path: '' };
  let copy: Copy;
  const run = (...args: string[]) => runCommand([...args, '--url', site.url, '--key', key]);
  const preview = async () => (await copy.api('GET /sites/promotion', {}).expect(200)).body;
  const promote = async (force = false) =>
    copy.api('POST /sites/promotion', { force, fingerprint: (await preview()).fingerprint });

  async function pushToCopy(changed: Files, ...flags: string[]) {
    const { code, stderr } = await run(
      'push',
      writeFiles(changed, folder.path),
      '--name',
      'staging',
      ...flags,
    );
    expect(code, stderr).toBe(0);
  }

  beforeAll(async () => {
    folder.path = writeFiles(files);
    copy = await copySite(site.url, 'theatre', 'staging');
  });

  it('finds nothing to promote in a new copy, and refuses a live site', async () => {
    expect(await preview()).toMatchObject({ site: 'theatre', changes: [], conflicts: [], kept: [] });
    await operatorApi(site.url, 'theatre')('GET /sites/promotion', {}).expect(400);
  });

  it("takes the live site's folder by a push and a pull, but not its domains", async () => {
    await pushToCopy({ 'pages/index.hbs': publicPage('New home') }, '--force');
    await copy.visitor.get('/').expect(200, 'New home');
    await site.visitor.get('/').set('host', 'theatre.test').expect(200, 'Home');
    expect((await site.parts.sites.named('staging')).domains).toEqual([]);
    expect((await run('pull', folder.path, '--name', 'staging', '--force')).code).toBe(0);
    expect(JSON.parse(readFileSync(join(folder.path, 'site.json'), 'utf8'))).toMatchObject({
      ...settings,
      name: 'staging',
    });
  });

  it('shows the differences, and applies them beside what the live site has changed', async () => {
    rmSync(join(folder.path, 'pages/old.hbs'));
    await pushToCopy({
      'site.json': {
        ...settings,
        env: { TOKEN: 'test' },
        settings: { title: 'Playhouse', limits: { fetchMs: 1 } },
      },
      'hooks/main.js': "Cloud.get('/token', (req, res) => res.json({ token: process.env.TOKEN }));",
      'public/logo.bin': Buffer.from([0, 1, 2]),
      'redirects.json': [{ from: '/old', to: '/about' }],
      'collections/shows.json': { fields: { title: { type: 'text' }, year: { type: 'number' } } },
      'collections/cast.json': { fields: { name: { type: 'text' } } },
      'data/cast.json': [{ name: 'A seed' }],
    });
    await copy.api('DELETE /collection', { name: 'notes' }).expect(200);
    await copy.operator.post('/rest/shows').send({ title: 'A trial' }).expect(201);
    await site.change({
      'pages/about.hbs': publicPage('About us'),
      'collections/shows.json': { label: 'Shows', fields: { title: { type: 'text' } } },
    });

    const dryRun = await run('site', 'promote', 'staging', '--dry-run');
    expect(dryRun.stdout).toContain('+New home');
    expect(dryRun.stdout).toContain('+ settings.title: "Playhouse"');
    expect(dryRun.stdout).not.toMatch(/TOKEN:|limits|theatre\.test/);
    expect(dryRun.stderr).toContain('The live records of "notes" stay');
    await site.visitor.get('/').expect('Home');

    const [, fingerprint = ''] = /--expect (\w+)/.exec(dryRun.stdout) ?? [];
    const { code, stderr } = await run('site', 'promote', 'staging', '--expect', fingerprint);
    expect(code, stderr).toBe(0);
    await site.visitor.get('/').expect('New home');
    await site.visitor.get('/about').expect('About us');
    await site.visitor.get('/old').expect(301);
    await site.visitor.get('/static/logo.bin').expect('content-length', '3');
    await site.visitor.get('/cloud/routes/token').expect({ token: 'live' });
    const live = await site.parts.sites.named('theatre');
    expect(live).toMatchObject({
      domains: ['theatre.test'],
      settings: { title: 'Playhouse', limits: { fetchMs: 1234 } },
    });
    const shows = (await site.parts.sites.siteOf(live).collections.catalog.current()).get('shows');
    expect(shows).toMatchObject({ label: 'Shows', fields: { year: { type: 'number' } } });
    expect((await site.operator.get('/rest/shows')).body).toMatchObject([{ title: 'Hamlet' }]);
    expect((await site.operator.get('/rest/notes')).body).toMatchObject([{ text: 'Keep me' }]);
    expect((await site.operator.get('/rest/cast')).body).toEqual([]);
    expect(await actionsOf(site.operator)).toContain('site.promote');
  });

  it('takes the last promotion as its base, and applies only what was shown', async () => {
    await site.change({ 'public/logo.bin': 'Replaced on the live site' });
    await pushToCopy({ 'pages/index.hbs': publicPage('Newer home') });
    const { changes, conflicts, fingerprint } = await preview();
    expect({ changes, conflicts }).toEqual({
      changes: [{ path: 'pages/index.hbs', action: 'update' }],
      conflicts: [],
    });

    await pushToCopy({ 'pages/index.hbs': publicPage('Newest home') });
    await copy.api('POST /sites/promotion', { fingerprint, force: true }).expect(409);
    await site.visitor.get('/').expect('New home');
  });

  it('names a conflict and changes nothing, unless it is forced', async () => {
    await pushToCopy({ 'pages/about.hbs': publicPage('About the company') });
    const refused = await promote();
    expect(refused.status).toBe(409);
    expect(refused.body.message).toContain('pages/about.hbs: changed both on staging and on the live site');
    await site.visitor.get('/').expect('New home');

    expect((await run('site', 'promote', 'staging', '--force')).code).toBe(0);
    await site.visitor.get('/about').expect('About the company');
    await site.visitor.get('/').expect('Newest home');
    await site.visitor.get('/static/logo.bin').expect('content-length', '25');
    expect((await preview()).changes).toEqual([]);
  });

  it('moves the live data of a field that was renamed twice, and of its renamed collection', async () => {
    const untilMoved = () =>
      expect
        .poll(async () => (await copy.operator.get('/cloud/runs?name=pagehook.rename')).body.data[0].status)
        .toBe('completed');
    const year = { type: 'number' };
    await pushToCopy({
      'collections/shows.json': { fields: { name: { type: 'text', renamedFrom: 'title' }, year } },
    });
    await untilMoved();
    const fields = { heading: { type: 'text', renamedFrom: 'name' }, year };
    await pushToCopy({ 'collections/shows.json': { fields } });
    await untilMoved();
    await site.operator.post('/rest/shows').send({ title: 'Macbeth' }).expect(201);
    expect((await promote()).body).toMatchObject({ changes: [{ path: 'collections/shows.json' }] });
    const moved = [{ heading: 'Hamlet' }, { heading: 'Macbeth' }];
    expect((await site.operator.get('/rest/shows?sort=heading')).body).toMatchObject(moved);
    await expect
      .poll(async () => (await site.operator.get('/cloud/runs?name=pagehook.rename')).body.data[0].status)
      .toBe('completed');

    for (const path of ['collections/shows.json', 'data/shows.json']) rmSync(join(folder.path, path));
    await pushToCopy({ 'collections/plays.json': { renamedFrom: 'shows', fields } });
    await untilMoved();
    // The live site has given the old definition a label, which the copy has never had.
    expect((await promote(true)).status).toBe(200);
    expect((await site.operator.get('/rest/plays?sort=heading')).body).toMatchObject(moved);
  });

  it('copies by the command, and promotes from a copy of a copy', async () => {
    await pushToCopy({ 'pages/team.hbs': publicPage('Team') });
    const { stdout, stderr } = await run('site', 'copy', 'staging', 'second');
    expect(stdout, stderr).toMatch(/See it at http:\/\/second-\w{12}\.localhost:/);
    const { body } = await operatorApi(site.url, 'second')('GET /sites/promotion', {});
    expect(body).toMatchObject({ site: 'theatre', changes: [{ path: 'pages/team.hbs', action: 'add' }] });
  });
});
