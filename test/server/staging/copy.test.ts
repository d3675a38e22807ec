import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import supertest from 'supertest';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { siteIdOf } from '../../../data/store/tables.ts';
import { openStore } from '../../../data/store/open.ts';
import { adminApi, signInOnSite } from '../../support/admin.ts';
import { newMember, type TestMember } from '../../support/members.ts';
import { spawnServer } from '../../support/process.ts';
import { key, publicPage, startSite, writeFiles, type TestSite } from '../../support/server.ts';
import { useMailServer } from '../../support/smtp.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';
import { actionsOf, copySite, operatorApi, untilCopied, type Copy } from './support.ts';

const NOINDEX = 'noindex, nofollow';

const filesWith = (port: number) => ({
  'site.json': {
    name: 'theatre',
    domains: ['theatre.test'],
    env: { WEBHOOK_SECRET: 'a secret' },
    settings: {
      allowHosts: [`127.0.0.1:${port}`],
      webhooks: [{ url: `http://127.0.0.1:${port}/`, events: ['records.contact.*'] }],
    },
  },
  'pages/index.hbs': publicPage('Home of {{url "/" absolute=true}}'),
  'public/site.css': 'body {}',
  'collections/news.json': {
    drafts: true,
    url: '/',
    search: { title: 1 },
    fields: { title: { type: 'text' } },
  },
  'collections/contact.json': {
    fields: { email: { type: 'email' } },
    form: { notify: ['office@example.com'], autoReply: { subject: 'Thanks', text: 'Thank you.' } },
  },
  'hooks/main.js': `
    Cloud.get('/secret', (req, res) => res.json({ secret: process.env.WEBHOOK_SECRET }, { headers: { 'x-robots-tag': 'all' } }));
    Cloud.job('later', () => {});
    Cloud.job('tick', () => {});
    Cloud.post('/later', async (req, res) => res.json(await Cloud.schedule('later', {}, { in: '1h' })));
    Cloud.post('/tick', async (req, res) => res.json((await Cloud.schedule('tick', {}, { every: '* * * * * *' })) ?? {}));`,
});

describe.each(storeKinds)('a staging copy on %s', (kind) => {
  const smtp = useMailServer();
  const posted: string[] = [];
  const receiver = createServer((request, response) => {
    void request.toArray().then((chunks) => response.end(void posted.push(chunks.join(''))));
  });
  let site: TestSite;
  let copy: Copy;
  let member: TestMember;
  const ids = { news: '', draft: '', media: '', key: '', preview: '' };

  beforeAll(async () => {
    await once(receiver.listen(0, '127.0.0.1'), 'listening');
    site = await startSite(kind, filesWith((receiver.address() as AddressInfo).port), { smtpUrl: smtp.url });
    const { operator } = site;
    ids.news = (await operator.post('/rest/news').send({ title: 'Rehearsals' }).expect(201)).body._id;
    await operator.patch(`/rest/news/${ids.news}`).send({ title: 'Opening night' }).expect(200);
    ids.draft = (
      await operator.post('/rest/news/_drafts').send({ title: 'Unannounced' }).expect(201)
    ).body._id;
    await operator.post(`/rest/news/_drafts/${ids.draft}/publish`).send({ at: '2099-01-01T00:00:00Z' });
    const preview = new URL(
      (await operator.post(`/rest/news/_drafts/${ids.draft}/preview`)).body.url,
      site.url,
    );
    ids.preview = preview.pathname + preview.search;
    [ids.media] = (
      await operator.post('/media').attach('file', Buffer.from('A programme'), 'programme.txt')
    ).body.ids;
    ids.key = (await operator.post('/rest/_keys').send({ name: 'deploy' }).expect(201)).body.key;
    member = await newMember(site, 'ann@example.com');
    await site.visitor.post('/cloud/routes/later').expect(200);
    copy = await copySite(site.url, 'theatre', 'Rehearsal room');
  });
  afterAll(async () => {
    await site?.close();
    receiver.close();
  });

  it('has the records, drafts, history, media, secrets and search', async () => {
    expect((await copy.operator.get('/rest/news?search=opening')).body).toMatchObject([{ _id: ids.news }]);
    expect((await copy.operator.get('/rest/news/_drafts')).body).toMatchObject([{ title: 'Unannounced' }]);
    expect((await copy.operator.get(`/rest/news/${ids.news}/_history`)).body).toHaveLength(2);
    await copy.visitor.get(`/media/${ids.media}`).expect(200, 'A programme');
    await copy.visitor.get('/cloud/routes/secret').expect(200, { secret: 'a secret' });
    await copy.visitor.get('/').expect(200, `Home of http://${copy.host}/`);
  });

  it("has none of the original's domains, keys, sessions, tokens, runs or audit entries", async () => {
    expect((await site.parts.sites.named('Rehearsal room')).domains).toEqual([]);
    await site.visitor.get('/rest/news').set('x-apikey', ids.key).expect(200);
    await copy.visitor.get('/rest/news').set('x-apikey', ids.key).expect(401);
    await copy.visitor.get('/auth/userinfo').set('authorization', `Bearer ${member.token}`).expect(401);
    await site.visitor.get(ids.preview).expect(200);
    expect((await copy.visitor.get(ids.preview)).status).toBeGreaterThanOrEqual(400);
    const waiting = async ({ operator }: Pick<Copy, 'operator'>) =>
      (await operator.get('/cloud/runs?status=pending').expect(200)).body.data
        .map(({ name }: any) => name)
        .sort();
    expect(await waiting(site)).toEqual(['later', 'pagehook.publish']);
    expect(await waiting(copy)).toEqual([]);
    expect(await actionsOf(site.operator)).toContain('site.copy');
    expect(await actionsOf(copy.operator)).toEqual([]);
  });

  it.each(['/', '/', '/', '/static/site.css', '/cloud/routes/secret', '/rest/news', '/missing', '/media/ID'])(
    'marks %s as noindex, and the live one not',
    async (given) => {
      const path = given.replace('ID', ids.media);
      await copy.visitor.get(path).expect('x-robots-tag', NOINDEX);
      expect((await site.visitor.get(path)).headers['x-robots-tag']).not.toBe(NOINDEX);
    },
  );

  it("has an origin of its own, which is never the admin's", async () => {
    expect(copy.host).toBe(`rehearsal-room-${copy.id}.localhost:${new URL(site.url).port}`);
    await copy.visitor.get('/admin/api/session').expect(404);
    await site.visitor.get('/').set('host', 'rehearsal-room-0123456789ab.localhost').expect(404);
    await operatorApi(site.url)('POST /sites/default', { name: 'Rehearsal room' }).expect(409);
    expect((await copy.api('POST /domain', { domain: 'localhost' })).status).toBeGreaterThanOrEqual(400);
    const remote = adminApi(site.url, { 'x-apikey': key, host: 'server.test' }, copy.id);
    const { address } = (await remote('GET /sites/staging').expect(200)).body;
    expect(address).toMatchObject({
      url: null,
      tunnel: { command: expect.stringContaining(' server.test') },
    });
    await site.visitor.get('/').set('host', new URL(address.tunnel.url).host).expect('x-robots-tag', NOINDEX);
  });

  it('holds mail and webhooks, and sends only new or retried ones once they are switched on', async () => {
    const post = (email: string) => copy.visitor.post('/cloud/routes/forms/contact').send({ email });
    const held = async () =>
      (await copy.operator.get('/cloud/runs?status=canceled')).body.data.filter(
        ({ error }: any) => error?.name === 'Held',
      );
    await post('early@example.com');
    await copy.visitor.post('/auth/reset').send({ email: 'ann@example.com' }).expect(200);
    await expect
      .poll(async () => (await held()).map((run: any) => run.kind).sort())
      .toEqual(['mail', 'mail', 'mail', 'webhook']);
    const { mails } = (await copy.api('GET /outbox', {})).body;
    const reset = mails.find(({ to }: any) => to[0] === 'ann@example.com');

    for (const what of ['mail', 'webhooks'])
      await copy.api('PUT /sites/staging', { what, isOn: true }).expect(200);
    await post('late@example.com');
    await copy.api('POST /run/control', { id: reset.run.id, action: 'retry' }).expect(200);
    await expect
      .poll(() => smtp.received.flatMap(({ recipients }) => recipients).sort())
      .toEqual(['ann@example.com', 'late@example.com', 'office@example.com']);
    await expect.poll(() => posted).toEqual([expect.stringContaining('late@example.com')]);
    expect(smtp.received.map(({ text }) => text).join()).toContain(`http://${copy.host}/auth/reset?token=`);
    expect(await held()).toHaveLength(3);
    expect(await actionsOf(copy.operator)).toContain('staging.switch-on');
  });

  it('runs no schedule until that is switched on', async () => {
    const runs = async (name: string) => (await copy.operator.get(`/cloud/runs?name=${name}`)).body.data;
    const { jobs } = site.parts.sites.siteOf(await site.parts.sites.named('Rehearsal room'));
    const nextAt = async () => (await jobs.schedules.list())[0]?.nextAt;
    await copy.visitor.post('/cloud/routes/tick').expect(200);
    const first = await nextAt();
    const at = new Date(Date.now() + 500).toISOString();
    await copy.operator.post(`/rest/news/_drafts/${ids.draft}/publish`).send({ at });
    await expect.poll(() => runs('pagehook.publish')).toMatchObject([{ status: 'failed' }]);
    await expect.poll(nextAt).not.toBe(first);
    expect(await runs('tick')).toEqual([]);

    await copy.api('PUT /sites/staging', { what: 'schedules', isOn: true }).expect(200);
    await expect.poll(() => runs('tick')).not.toEqual([]);
    await jobs.schedules.remove('tick');
  });

  it('shares nothing with the original', async () => {
    await copy.operator.delete(`/rest/news/${ids.news}`).expect(200);
    await site.operator.post('/rest/news').send({ title: 'Opening soon' }).expect(201);
    await site.operator.delete(`/media/${ids.media}`).expect(200);
    expect((await site.operator.get('/rest/news?search=opening')).body).toHaveLength(2);
    expect((await copy.operator.get('/rest/news?search=opening')).body).toEqual([]);
    await copy.visitor.get(`/media/${ids.media}`).expect(200, 'A programme');
  });

  it("gives users the original's roles, and promotes only for a developer of both", async () => {
    const { cookie } = await signInOnSite(site, 'developer', 'theatre');
    const onCopy = adminApi(site.url, { cookie }, copy.id);
    await onCopy('GET /pages').expect(200);
    // The live site shares the admin's origin here, so the role is withheld there.
    expect((await onCopy('GET /sites/promotion', {}).expect(403)).body.message).toContain('--admin-host');
  });

  it('refuses a taken name, and a run that no administrator asked for', async () => {
    await operatorApi(site.url)('POST /sites/copy', { name: 'theatre', to: 'Rehearsal room' }).expect(409);
    const { jobs } = site.parts.sites.siteOf(await site.parts.sites.named('theatre'));
    const { id } = await jobs.runs.start({ kind: 'job', name: 'pagehook.copy', input: { name: 'mine' } });
    expect((await jobs.runs.untilEnded(id, 10_000)).error?.message).toContain('No administrator');
  });
});

describe('making a copy', () => {
  it('begins again after kill -9, leaves nothing of the first attempt, and serves it below the staging domain', async () => {
    const location = freshLocation('sqlite');
    const folder = writeFiles({ 'site.json': { name: 'big' }, 'pages/index.hbs': publicPage('Big') });
    const flags = ['--site', folder, '--staging-domain', 'Preview.test'];
    const first = await spawnServer(location, flags);
    for (let batch = 0; batch < 6; batch++) {
      const records = Array.from({ length: 10_000 }, (_, n) => ({ n }));
      await first.operator.post('/rest/items').send(records).expect(201);
    }
    await operatorApi(first.url)('POST /sites/copy', { name: 'big', to: 'copy' }).expect(200);
    const state = async () => (await operatorApi(first.url)('GET /sites/copies')).body[0];
    await expect
      .poll(async () => (await state()).progress?.phase, { interval: 10, timeout: 60_000 })
      .toBe('writing');
    await first.stop('SIGKILL');

    const second = await spawnServer(location, flags);
    const { siteId, address } = await untilCopied(second.url, 'copy');
    const { host } = new URL(address.url);
    expect(host).toContain(`copy-${siteId}.preview.test:`);
    const onCopy = supertest.agent(second.url).set({ host, 'x-apikey': key });
    expect((await onCopy.get('/rest/items?totals=true&max=1')).body.totals.total).toBe(60_000);
    await second.stop();

    const store = await openStore(location);
    const owners = new Set((await store.listTables()).map(siteIdOf).filter(Boolean));
    await store.close();
    expect(owners.size).toBe(2);
  });
});
