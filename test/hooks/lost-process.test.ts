import { describe, expect, test } from 'vitest';
import { marksOf, open, runOf, runsOf, withCode } from '../jobs/support.ts';
import { key, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const HOOK_MS = 3000;

// A trigger that begins before its process is spoiled waits for ever, and so is in flight when that happens.
const code = `
  const isSpoiled = () => Cloud.kv.get('spoiled');
  globalThis.follow = async (trail, what) => {
    if (!(await isSpoiled())) { console.log('Waiting in ' + trail); await new Promise(() => {}); }
    await mark(trail, what);
  };
  Cloud.get('/spoil/:how', async (req) => {
    await Cloud.kv.set('spoiled', 'yes');
    if (req.params.how === 'exit') process.exit(1);
    for (;;);
  });

  Cloud.after('created', 'native', () => mark('native', 'first'));
  Cloud.after('created', 'native', (req) => follow('native', req.object.get('text')));
  Cloud.after('channel.entries.created', 'nimbu', (req) => follow('nimbu', req.object.get('text')));
  Cloud.after('updated', 'logins', (req) => follow('logins', req.changes.text));

  Cloud.after('created', 'faulty', () => mark('faulty', 'throws').then(() => null.x));
  Cloud.after('created', 'faulty', () => mark('faulty', 'hangs').then(() => new Promise(() => {})));
  Cloud.after('created', 'faulty', () => mark('faulty', 'works'));
  Cloud.after('created', 'fatal', () => process.exit(1));`;

const files = {
  'site.json': { settings: { limits: { hookMs: HOOK_MS } } },
  ...Object.fromEntries(
    ['native', 'nimbu', 'restdb'].map((name) => [`collections/${name}.json`, { form: {} }]),
  ),
  'collections/logins.json': { fields: { pin: { type: 'password' } } },
  'hooks/collections/restdb.js': `async function afterPOST(req, res) { await follow('restdb', req.result.text); res.end(); }`,
  ...withCode(code),
};

describe.each(storeKinds)('an after trigger on %s', (kind) => {
  const site = useSite(kind, files);
  const runsFor = (name: string) => runsOf(site, { kind: 'trigger', name });

  /** Makes the writes, and spoils the process once all of their triggers are in it. */
  async function spoilDuring(
    how: 'loop' | 'exit',
    trails: string[],
    write: (trail: string) => Promise<unknown>,
  ) {
    await site.operator.delete('/rest/_kv?key=spoiled').expect(200);
    const writes = Promise.all(trails.map(write));
    for (const trail of trails) await expect.poll(site.logText).toContain(`Waiting in ${trail}`);
    await Promise.all([writes, site.visitor.get(`/cloud/routes/spoil/${how}`)]);
  }

  test("runs in the background, in each dialect, when another request's hook loops", async () => {
    const dialects = ['native', 'nimbu', 'restdb'];
    await spoilDuring('loop', dialects, (name) =>
      site.visitor.post(`/cloud/routes/forms/${name}`).send({ text: 'Hello' }).expect(201),
    );
    for (const name of dialects)
      await expect.poll(() => runsFor(name)).toMatchObject([{ status: 'completed' }]);
    expect(await marksOf(site, 'native')).toEqual(['first', 'Hello']);
    expect(await marksOf(site, 'nimbu')).toEqual(['Hello']);
    expect(await marksOf(site, 'restdb')).toEqual(['Hello']);
  });

  test('runs in the background when its process exits, and its run holds no secret', async () => {
    const { _id } = (await site.operator.post('/rest/logins').send({ text: 'old' }).expect(201)).body;
    await spoilDuring('exit', ['logins'], () =>
      site.operator
        .patch(`/rest/logins/${_id}`)
        .set({ cookie: 'basket=sesame', authorization: 'Basic sesame', 'x-team': 'blue' })
        .send({ text: 'new', $set: { pin: 'sesame' } })
        .expect(200),
    );
    await expect.poll(() => marksOf(site, 'logins')).toEqual([['old', 'new']]);
    const { input } = await runOf(site, (await runsFor('logins'))[0].id);
    expect(input.headers['x-team']).toBe('blue');
    expect(JSON.stringify(input)).not.toMatch(new RegExp(`sesame|${key}`));
  });

  test('that throws or hangs is not run again, and the next one runs', async () => {
    await site.operator.post('/rest/faulty').send({}).expect(201);
    expect(await marksOf(site, 'faulty')).toEqual(['throws', 'hangs', 'works']);
    expect(await runsFor('faulty')).toEqual([]);
  });

  test('that ends its own process each time ends as a failed run', async () => {
    await site.operator.post('/rest/fatal').send({}).expect(201);
    await expect.poll(() => runsFor('fatal'), { timeout: 30_000 }).toMatchObject([{ status: 'failed' }]);
  });
});

describe('a hook beside one that exceeds hookMs', () => {
  const site = useSite('sqlite', {
    'site.json': { settings: { limits: { hookMs: 4000 } } },
    ...withCode(`
      let silentSince;
      Cloud.get('/silent', () => {
        silentSince = Date.now();
        setTimeout(() => console.log('Almost out of time'), 3000);
      });
      Cloud.get('/compute', (req, res) => {
        while (Date.now() < silentSince + 6200);
        res.json('done');
      });
      Cloud.get('/afterwards', async (req, res) => {
        res.json('answered');
        await untilOpen('gate');
        await mark('afterwards', 'done');
      });
      Cloud.get('/loop', () => { for (;;); });
      Cloud.get('/fine', (req, res) => res.json('fine'));`),
  });
  const get = (path: string) => site.visitor.get(`/cloud/routes${path}`).then((response) => response);

  test('may compute until its own deadline, and finish the work that follows its reply', async () => {
    await get('/afterwards');
    const silent = get('/silent');
    await expect.poll(site.logText, { timeout: 30_000 }).toContain('Almost out of time');
    expect((await get('/compute')).body).toBe('done');
    expect((await silent).status).toBe(504);
    await open(site, 'gate');
    await expect.poll(() => marksOf(site, 'afterwards')).toEqual(['done']);
  });

  test('is answered by the next process, if it comes while the process is known to be blocked', async () => {
    await get('/fine');
    site.log.length = 0;
    const looping = get('/loop');
    await expect.poll(site.logText).toContain('The hook process is blocked');
    expect((await get('/fine')).body).toBe('fine');
    expect((await looping).status).toBe(504);
  });
});
