import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import type { TestSite } from '../../../public/test.d.cts';
import { startSite } from '../../../server/testing/start-site.ts';
import { publicPage, writeFiles } from '../../support/server.ts';

const DAY_MS = 86_400_000;

const HOOKS = `
const loadedAt = new Date().toISOString();
Cloud.get('/time', (req, res) => res.json({ loadedAt, now: Date.now(), date: new Date(), text: Date(), isDate: new Date().constructor === Date }));
Cloud.get('/env', (req, res) => res.json(process.env));
Cloud.post('/echo', (req, res) => res.json(req.params));
Cloud.post('/onwards', (req, res) => res.redirect(303, '/cloud/routes/env'));
Cloud.get('/away', (req, res) => res.redirect('https://example.com/'));
Cloud.post('/late', (req, res) => {
  res.json({});
  setTimeout(() => Cloud.schedule('mail', { subject: 'Late' }, {}), 100);
});
Cloud.post('/delay', async (req, res) => res.json(await Cloud.schedule('stamp', {}, { in: '6h' })));
Cloud.job('mail', ({ params }) => Cloud.mail.send({ to: 'a@example.com', bcc: 'b@example.com', text: 'Text', html: '<b>Html</b>', ...params }));
Cloud.job('stamp', () => Date.now());
Cloud.job('slow', { concurrency: 1 }, async ({ run }) => {
  console.log('slow began');
  await new Promise((resolve) => setTimeout(resolve, 600));
  return run.attempt;
});
Cloud.post('/slow', async (req, res) => res.json(await Cloud.schedule('slow', {}, {})));
Cloud.job('flaky', { retries: 1, backoff: '1m' }, () => { throw new Error('No luck'); });
Cloud.cron('nightly', '0 3 * * *', () => new Date().toISOString());
Cloud.workflow({ name: 'naps' }, async ({ step }) => {
  await step.sleep('first', '1 day');
  await step.sleep('second', '1 day');
  return 'rested';
});
Cloud.workflow({ name: 'waits' }, ({ step }) => step.waitForEvent('go', { type: 'go', timeout: '1h' }));
`;

const folder = () =>
  writeFiles({
    'site.json': {
      env: { KEPT: 'kept', CHANGED: 'before', WEBHOOK_SECRET: 'a secret' },
      settings: { webhooks: [{ url: 'https://receiver.example/hook', events: ['order.*'] }] },
    },
    'collections/notes.json': {
      fields: { title: { type: 'text', required: true }, from: { type: 'datetime' } },
    },
    'collections/news.json': { drafts: true },
    'data/notes.json': [{ title: 'Embargoed', from: '2001-06-01T00:00:00Z' }],
    'pages/index.hbs': publicPage(
      '{{#context}}{"notes": {"collection": "notes", "query": {"from": {"$lte": {"$date": "$now"}}}}}{{/context}}' +
        '{{moment format="YYYY-MM"}}:{{#each notes}}{{title}}{{/each}}',
    ),
    'hooks/main.js': HOOKS,
  });

let site: TestSite;
const json = async (...request: Parameters<TestSite['fetch']>) =>
  (await site.fetch(...request)).json() as any;

beforeAll(async () => {
  // Everything below runs under the runner's fake timers, and with a mail server in the environment.
  vi.stubEnv('PAGEHOOK_SMTP_URL', 'smtp://mail.invalid');
  vi.useFakeTimers();
  site = await startSite(folder(), {
    env: { CHANGED: 7 },
    settings: { mailFrom: 'shop@example.com' },
    now: '2001-01-01T12:00:00Z',
  });
});
afterAll(async () => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
  await site?.close();
});

describe('requests', () => {
  test('hooks get the variables of site.json and of the options, and no others', async () => {
    expect(await json('/cloud/routes/env')).toEqual({
      KEPT: 'kept',
      CHANGED: '7',
      WEBHOOK_SECRET: 'a secret',
    });
  });

  test('come from a visitor, the key or a member', async () => {
    const member = await site.createMember({ roles: ['staff'] });
    expect((await site.fetch('/rest/notes')).status).toBe(401);
    expect((await site.fetch('/rest/notes', { as: 'key' })).status).toBe(200);
    expect(await json('/auth/userinfo', { as: member })).toMatchObject({ _id: member.id, roles: ['staff'] });
    expect((await site.signIn(member.email, member.password)).id).toBe(member.id);
    await expect(site.signIn(member.email, 'wrong')).rejects.toMatchObject({ status: 401 });
    await expect(site.fetch('/', { as: 'admin' as never })).rejects.toThrow('"as" is');
  });

  test('carry JSON and forms', async () => {
    const form = new FormData();
    form.set('a', 'é');
    for (const options of [{ json: { a: 'é' } }, { body: new URLSearchParams({ a: 'é' }) }, { body: form }])
      expect(await json('/cloud/routes/echo', options)).toEqual({ a: 'é' });
  });

  test('follow redirects, and stay within the site', async () => {
    const followed = await site.fetch('/cloud/routes/onwards', { json: {} });
    expect([followed.status, followed.redirected, followed.url]).toEqual([
      200,
      true,
      `${site.url}/cloud/routes/env`,
    ]);
    expect((await site.fetch('/cloud/routes/onwards', { json: {}, redirect: 'manual' })).status).toBe(303);
    expect((await site.fetch('/cloud/routes/away')).headers.get('location')).toBe('https://example.com/');
    await expect(site.fetch('//site.invalid/')).rejects.toThrow('takes a path of the site');
  });
});

test('records are validated, written, found and removed', async () => {
  const { records } = site;
  const [first] = await records.create('notes', [{ title: 'A & b' }, { title: 'A c' }]);
  expect(await records.update('notes', first._id, { n: 1 })).toMatchObject({ title: 'A & b', n: 1 });
  expect(await records.find('notes', { title: /^a /i }, { sort: { title: -1 }, max: 1 })).toMatchObject([
    { title: 'A c' },
  ]);
  expect(await records.findOne('notes', { title: 'A & b' })).toEqual(await records.get('notes', first._id));
  await records.remove('notes', first._id);
  expect(await records.count('notes')).toBe(2);
  await expect(records.get('notes', first._id)).rejects.toMatchObject({ status: 404 });
  await expect(records.get('notes', undefined as never)).rejects.toThrow("a record's id");
  await expect(records.create('notes', {})).rejects.toMatchObject({
    status: 400,
    message: expect.stringContaining('title'),
    list: [{ field: 'title' }],
  });
});

describe('background work', () => {
  test('mail is captured, even from work that outlived its response', async () => {
    await site.fetch('/cloud/routes/late', { method: 'POST' });
    expect(await site.mail.list()).toMatchObject([
      {
        from: 'shop@example.com',
        to: ['a@example.com'],
        cc: [],
        bcc: ['b@example.com'],
        subject: 'Late',
        text: 'Text',
        html: '<b>Html</b>',
      },
    ]);
    await site.mail.clear();
    expect(await site.mail.list()).toEqual([]);
  });

  test('webhooks are signed and captured', async () => {
    await site.emit('order.paid', { id: 7 });
    expect(await site.webhooks.list()).toMatchObject([
      {
        url: 'https://receiver.example/hook',
        headers: { 'webhook-signature': expect.stringMatching(/^v1,/) },
        event: { type: 'order.paid', data: { id: 7 } },
      },
    ]);
  });

  test('a run gives its result, takes events, and can be canceled', async () => {
    expect(await site.runCron('nightly')).toMatchObject({
      status: 'completed',
      output: expect.stringMatching(/^2001-01-01/),
    });
    const [answered, canceled] = await Promise.all([site.runWorkflow('waits'), site.runWorkflow('waits')]);
    expect((await site.runs.sendEvent(answered.id, 'go', { a: 1 })).output).toEqual({ a: 1 });
    expect((await site.runs.cancel(canceled.id)).status).toBe('canceled');
    await expect(site.runJob('stomp')).rejects.toThrow('Did you mean "stamp"?');
  });
});

describe('the clock', () => {
  test('passes a backoff and a timeout, and no sooner than it is told', async () => {
    const [job, wait] = [await site.runJob('flaky'), await site.runWorkflow('waits')];
    expect(job).toMatchObject({ status: 'pending', failures: 1, error: { message: 'No luck' } });
    await site.clock.advance('5m');
    expect(await site.runs.get(job.id)).toMatchObject({ status: 'failed', failures: 2 });
    expect((await site.runs.get(wait.id)).finishedAt).toBeNull();
    await site.clock.advance('55m');
    expect((await site.runs.get(wait.id)).error?.name).toBe('TimeoutError');
    expect(await site.log.list()).toContainEqual(
      expect.objectContaining({
        level: 'error',
        run: job.id,
        text: expect.stringContaining('hooks/main.js'),
      }),
    );
  });

  test('stops at each sleep, delayed job and cron tick on its way', async () => {
    const [naps, delayed] = [await site.runWorkflow('naps'), await json('/cloud/routes/delay', { json: {} })];
    await site.clock.advance('2 days');
    expect((await site.runs.get(naps.id)).output).toBe('rested');
    expect(new Date((await site.runs.get(delayed.id)).output).toISOString()).toMatch(/^2001-01-01T19/);
    const ticks = await site.runs.list({ name: 'nightly' });
    expect(ticks.map(({ createdAt }) => createdAt.slice(0, 13))).toEqual([
      '2001-01-03T03',
      '2001-01-02T03',
      '2001-01-01T12',
    ]);
  });

  test('publishes what is scheduled', async () => {
    const { _id } = await json('/rest/news/_drafts', { as: 'key', json: { title: 'Soon' } });
    const at = new Date((await site.clock.now()).getTime() + DAY_MS);
    expect((await site.fetch(`/rest/news/_drafts/${_id}/publish`, { as: 'key', json: { at } })).ok).toBe(
      true,
    );
    expect(await site.records.count('news')).toBe(0);
    await site.clock.advance(DAY_MS);
    expect(await site.records.count('news')).toBe(1);
  });

  test('jumps for hooks, pages and their cache, and costs no lease and no process', async () => {
    const page = async () => (await site.fetch('/')).text();
    for (let visits = 0; visits < 3; visits++) expect(await page()).toBe('2001-01:');
    const { loadedAt } = await json('/cloud/routes/time');
    const ticks = (await site.runs.list({ name: 'nightly' })).length;
    await site.log.clear();
    const slow = await json('/cloud/routes/slow', { json: {} });

    await site.clock.set('2001-07-01T12:00:00Z');
    expect(await page()).toBe('2001-07:Embargoed');
    expect(await site.runs.list({ name: 'nightly' })).toHaveLength(ticks + 1);
    expect((await site.runs.get(slow.id)).output).toBe(1);
    // This job lasts longer than a round of the watchdog.
    await site.runJob('slow');
    const time = await json('/cloud/routes/time');
    expect(time).toMatchObject({ loadedAt, isDate: true, text: expect.stringContaining('Jul 01 2001') });
    expect([time.date, new Date(time.now).toISOString()]).toEqual(
      Array(2).fill(expect.stringMatching(/^2001-07-01T12/)),
    );
    expect((await site.log.list()).map(({ text }) => text)).toEqual(['slow began', 'slow began']);
  });

  test('refuses to go back, and what is no time', async () => {
    await expect(site.clock.set('2000-01-01')).rejects.toThrow('cannot go back');
    await expect(site.clock.set(new Date(NaN))).rejects.toThrow('A time is a Date');
    await expect(site.clock.advance(-1)).rejects.toThrow('A duration is');
    await expect(site.clock.advance('500 years')).rejects.toThrow('1970 to 2100');
  });

  test('is not shared with another site, and nor are records', async () => {
    const other = await startSite(folder(), { seed: false });
    try {
      expect(Math.abs((await other.clock.now()).getTime() - vi.getRealSystemTime())).toBeLessThan(DAY_MS);
      expect(await other.records.count('notes')).toBe(0);
    } finally {
      await other.close();
    }
  });
});
