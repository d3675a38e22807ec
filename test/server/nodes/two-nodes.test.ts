import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { listenTo } from '../../support/events.ts';
import { password } from '../../support/members.ts';
import { runCommand, spawnServer, type ServerProcess } from '../../support/process.ts';
import { key, publicPage, writeFiles, type Files } from '../../support/server.ts';
import { freshLocation, hasMongo, scratchFolder } from '../../support/stores.ts';

const versionRoute = (version: string) => `Cloud.get('/version', (req, res) => res.json('${version}'));`;
const files = {
  'site.json': { name: 'shop', env: { TOKEN: 'hush' } },
  'pages/index.hbs': publicPage(
    '{{#context}}{"notes": {"collection": "notes"}}{{/context}}{{#each notes}}{{text}};{{/each}}',
  ),
  'pages/about.hbs': publicPage('old'),
  'collections/notes.json': {},
  'collections/contact.json': { form: { perMinute: 3 } },
  'hooks/version.js': versionRoute('old'),
  'hooks/main.js': `
    Cloud.post('/basket', (req, res) => {
      req.session.set('items', [...(req.session.get('items') ?? []), req.params.item]);
      res.json(req.session.get('items'));
    });
    Cloud.post('/shout', async (req, res) => res.json(await Cloud.realtime.publish('shouts', req.params.n)));
    Cloud.get('/secret', (req, res) => res.json(process.env.TOKEN));
    Cloud.get('/scarce', Cloud.rateLimit({ max: 3, window: '1h' }), (req, res) => res.success());

    Cloud.job('tick', () => Cloud.kv.incr('ticks'));
    Cloud.post('/ticking', async (req, res) => res.json(await Cloud.schedule('tick', {}, { every: '* * * * * *' })));
    Cloud.delete('/ticking', async (req, res) => res.json(await Cloud.unschedule('tick')));

    async function hangOnce(name) {
      if ((await Cloud.kv.incr(name)) === 1) await new Promise((done) => setTimeout(done, 600000));
      return 'done';
    }
    Cloud.job('job', () => hangOnce('job'));
    Cloud.post('/job', async (req, res) => res.json(await Cloud.schedule('job')));
    Cloud.workflow('workflow', async ({ step }) => {
      await step.run('before', () => Cloud.kv.incr('before'));
      return step.run('during', () => hangOnce('during'));
    });`,
};

describe.skipIf(!hasMongo)('two server processes on one MongoDB', { timeout: 120_000 }, () => {
  const { db } = freshLocation('mongodb');
  const folder = writeFiles(files);
  const kills: (() => void)[] = [];
  const env = { PAGEHOOK_KEY: key };
  const startNode = (...args: string[]) =>
    spawnServer({ db, data: scratchFolder() }, args, env, (kill) => kills.push(kill));
  let one: ServerProcess;
  let other: ServerProcess;
  beforeAll(async () => {
    [one, other] = await Promise.all([startNode('--site', folder), startNode('--site', folder)]);
  });
  afterAll(() => kills.forEach((kill) => kill()));

  async function pushToOne(changed: Files) {
    const args = ['push', writeFiles(changed, folder), '--url', one.url, '--key', key];
    expect(await runCommand(args)).toMatchObject({ code: 0 });
  }
  const textAt = async (path: string) => (await other.visitor.get(path)).text;
  const countOf = async (name: string) =>
    Number((await other.operator.get(`/rest/_kv?key=${name}`)).body[0]?.value);
  const runsOf = async (name: string) => (await other.operator.get(`/cloud/runs?name=${name}`)).body.data;

  test('that start together on one folder make one site, and share its secrets', async () => {
    expect((await other.operator.get('/metrics')).text).toContain('pagehook_sites 1');
    for (const { visitor } of [one, other]) await visitor.get('/cloud/routes/secret').expect(200, '"hush"');
  });

  test('a record written on one drops the cached page of the other', async () => {
    expect([await textAt('/'), await textAt('/')]).toEqual(['', '']);
    await one.operator.post('/rest/notes').send({ text: 'new' }).expect(201);
    await expect.poll(() => textAt('/')).toBe('new;');
  });

  test('a page and a hook pushed to one are served by the other', async () => {
    const served = async () => [await textAt('/about'), await textAt('/cloud/routes/version')];
    expect(await served()).toEqual(['old', '"old"']);
    await pushToOne({ 'pages/about.hbs': publicPage('new'), 'hooks/version.js': versionRoute('new') });
    await expect.poll(served).toEqual(['new', '"new"']);
  });

  test('a key made or revoked on one counts on the other', async () => {
    const statusWith = async (apikey: string) =>
      (await other.visitor.get('/rest/notes').query({ apikey })).status;
    expect(await statusWith('not yet a key')).toBe(401);
    const { body } = await one.operator.post('/rest/_keys').expect(201);
    await expect.poll(() => statusWith(body.key)).toBe(200);
    await one.operator.delete(`/rest/_keys/${body.id}`).expect(200);
    await expect.poll(() => statusWith(body.key)).toBe(401);
  });

  test("a hook's session goes on at the other at once", async () => {
    const { headers } = await one.visitor.post('/cloud/routes/basket').send({ item: 'tea' });
    const cookie = headers['set-cookie'][0].split(';')[0];
    const { body } = await other.visitor.post('/cloud/routes/basket').set({ cookie }).send({ item: 'jam' });
    expect(body).toEqual(['tea', 'jam']);
  });

  test('a member signs in on one, and out on the other', async () => {
    const login = { email: 'ann@example.com', password };
    await one.operator.post('/rest/customers').send(login).expect(201);
    const authorization = `Bearer ${(await one.visitor.post('/auth/login').send(login)).body.token}`;
    const statusOn = async ({ visitor }: ServerProcess) =>
      (await visitor.get('/auth/userinfo').set({ authorization })).status;
    await expect.poll(() => statusOn(other)).toBe(200);
    await other.visitor.post('/auth/logout').set({ authorization }).expect(200);
    expect(await statusOn(one)).toBe(401);
  });

  test.each([
    ['get', '/cloud/routes/scarce'],
    ['post', '/cloud/routes/forms/contact'],
  ] as const)('both count against the one limit of %s %s', async (method, path) => {
    const nodes = [one, other, one, other, one, other];
    const answers = await Promise.all(nodes.map(({ visitor }) => visitor[method](path).send({ a: 1 })));
    expect(answers.map(({ ok, status }) => (ok ? 'ok' : status)).sort()).toEqual([
      429,
      429,
      429,
      'ok',
      'ok',
      'ok',
    ]);
  });

  test('a listener on either hears of the writes on both, once each', async () => {
    // Another collection's last write may still be on its way from the other node.
    const listeners = await Promise.all(
      [one, other].map(({ url }) => listenTo(`${url}/realtime?apikey=${key}&collections=notes`)),
    );
    for (const [n, { operator }] of [one, other, one, other].entries()) {
      await operator.post('/rest/notes').send({ n }).expect(201);
      for (const { heard } of listeners) await heard(n + 1);
    }
    for (const { heard } of listeners)
      expect((await heard(4)).map(({ data }) => data.n)).toEqual([0, 1, 2, 3]);
  });

  test("a hook's message reaches the listeners on both, once each", async () => {
    const listeners = await Promise.all(
      [one, other].map(({ url }) => listenTo(`${url}/realtime?channels=shouts`)),
    );
    for (const [n, { visitor }] of [one, other].entries()) {
      await visitor.post('/cloud/routes/shout').send({ n }).expect(200);
      for (const { heard } of listeners) await heard(n + 1);
    }
    for (const { heard } of listeners) expect((await heard(2)).map(({ data }) => data)).toEqual([0, 1]);
  });

  test('an upload to one is served by the other at once', async () => {
    const bytes = randomBytes(600_000);
    const { body } = await one.operator.post('/media').attach('file', bytes, 'film.mp4').expect(201);
    const download = await other.visitor.get(`/media/${body.ids[0]}`).responseType('blob').expect(200);
    expect(bytes.equals(download.body)).toBe(true);
  });

  test('a schedule fires once for each of its times', async () => {
    await one.visitor.post('/cloud/routes/ticking').expect(200);
    await expect.poll(() => countOf('ticks'), { timeout: 60_000 }).toBeGreaterThanOrEqual(3);
    await other.visitor.delete('/cloud/routes/ticking').expect(200);
    const hasEnded = async () => (await runsOf('tick')).every(({ status }) => status === 'completed');
    await expect.poll(hasEnded).toBe(true);

    const seconds = (await runsOf('tick')).map(({ createdAt }) => createdAt.slice(0, 19));
    expect(seconds).toEqual([...new Set(seconds)]);
    expect(await countOf('ticks')).toBe(seconds.length);
  });

  test('the runs of a killed node finish on the other, which repeats no finished step', async () => {
    // While it is alone, the runs can only be its own.
    expect(await other.stop()).toBe(0);
    await pushToOne({ 'site.json': { name: 'shop', settings: { limits: { leaseMs: 3000 } } } });
    await one.visitor.post('/cloud/routes/job').expect(200);
    await one.operator.post('/cloud/workflows/workflow').expect(202);
    for (const name of ['job', 'during'])
      await expect.poll(async () => (await one.operator.get(`/rest/_kv?key=${name}`)).body).toHaveLength(1);
    other = await startNode();
    await one.stop('SIGKILL');

    for (const name of ['job', 'workflow'])
      await expect.poll(() => runsOf(name)).toMatchObject([{ status: 'completed' }]);
    expect(await Promise.all(['job', 'before', 'during'].map(countOf))).toEqual([2, 1, 2]);
  });
});
