import { solveChallenge } from 'altcha-lib';
import { deriveKey } from 'altcha-lib/algorithms/pbkdf2';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, startSite, useSite, writeFiles, type TestSite } from '../../support/server.ts';
import { freshLocation, storeKinds } from '../../support/stores.ts';

// A solution would take a second or so. With the lowest counter, it is found at the first try.
vi.mock('node:crypto', async (original) => ({ ...(await original<object>()), randomInt: () => 0 }));

const form = { proofOfWork: true, perMinute: 1000, page: 'contact', origins: ['https://friend.example'] };
const fields = { message: { type: 'text', required: true }, code: { type: 'text', unique: true } };
const files = {
  'collections/contact.json': { fields, form, access: { public: ['POST'] } },
  'collections/other.json': { fields, form },
  'collections/own.json': {
    form: { proofOfWork: 'soon', notifySubject: 1, autoReply: true, eraseAfterDays: '7' },
  },
  'pages/contact.hbs': publicPage('{{form.errors.message}}{{form.errors._form}} {{form.values.code}}'),
};

async function solve(site: TestSite, name = 'contact', change = (solved: any) => solved) {
  const { body: challenge } = await site.visitor.get(`/rest/_forms/${name}/challenge`).expect(200);
  return btoa(
    JSON.stringify(change({ challenge, solution: await solveChallenge({ challenge, deriveKey }) })),
  );
}
const post = (site: TestSite, body: object) => site.visitor.post('/cloud/routes/forms/contact').send(body);

describe.each(storeKinds)("a form's challenge on %s", (kind) => {
  const site = useSite(kind, files);
  const { read } = useAdminApi(site, 'editor');
  const stored = async (message: string) =>
    (await site.operator.get('/rest/contact')).body.filter((record: any) =>
      record.message.startsWith(message),
    );

  test('a solution works once, and a double click is not punished for it', async () => {
    const _challenge = await solve(site);
    const { id } = (await post(site, { message: 'Once', _challenge }).expect(201)).body;
    expect((await post(site, { message: 'Once', _challenge }).expect(201)).body.id).toBe(id);
    expect((await post(site, { message: 'Once more', _challenge }).expect(403)).text).toContain(
      'used already',
    );
    expect(await stored('Once')).toEqual([expect.not.objectContaining({ _challenge })]);
  });

  test('of concurrent posts with one solution, one is stored', async () => {
    const _challenge = await solve(site);
    const sent = await Promise.all([1, 2, 3, 4].map((n) => post(site, { message: `Race ${n}`, _challenge })));
    expect(sent.map(({ status }) => status).sort()).toEqual([201, 403, 403, 403]);
  });

  test('a refused submission does not use its solution up', async () => {
    await site.operator.post('/rest/contact').send({ message: 'First', code: 'taken' }).expect(201);
    const _challenge = await solve(site);
    await post(site, { code: 'a', _challenge }).expect(400);
    expect((await post(site, { message: 'a', code: 'taken', _challenge })).status).toBeOneOf([400, 409]);
    await post(site, { message: 'Mended', _challenge }).expect(201);
  });

  const altered = (change: (solved: any) => void) => () =>
    solve(site, 'contact', (solved) => (change(solved), solved));
  test.each<[string, () => unknown, string]>([
    ['none', () => undefined, 'was not solved'],
    ['no text', () => ({ a: 1 }), 'cannot be read'],
    ['no JSON', () => 'abc', 'cannot be read'],
    [
      "the widget's test mode",
      () => btoa('{"challenge":null,"solution":null,"test":true}'),
      'cannot be read',
    ],
    ["another form's", () => solve(site, 'other'), 'another form'],
    ['a wrong key', altered(({ solution }) => (solution.derivedKey = '00'.repeat(32))), 'wrong solution'],
    ['a later expiry', altered(({ challenge }) => challenge.parameters.expiresAt++), 'wrong solution'],
    ['a huge cost', altered(({ challenge }) => (challenge.parameters.cost = 2e9)), 'wrong solution'],
  ])('a script that sends %s as its solution is refused', async (_name, solution, says) => {
    expect((await post(site, { message: 'Bad', _challenge: await solution() }).expect(403)).text).toContain(
      says,
    );
    expect(await stored('Bad')).toEqual([]);
  });

  test('a solution expires after an hour', async () => {
    const _challenge = await solve(site);
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_601_000);
    onTestFinished(() => clock.mockRestore());
    expect((await post(site, { message: 'Late', _challenge }).expect(403)).text).toContain('has expired');
  });

  test('without JavaScript, a mistake is shown, and then the submission is kept as spam', async () => {
    const send = (body: object) => post(site, body).accept('text/html');
    expect((await send({ code: 'typed' }).expect(400)).text).toContain('typed');
    await send({ message: 'No script' }).expect(201);
    await send({ message: 'No script' }).expect(201);
    expect(await stored('No script')).toEqual([]);
    expect((await read('GET /spam', { collection: 'contact' })).rows).toMatchObject([
      { message: 'No script' },
    ]);
  });

  test('REST is no way around it, and a full-access key needs no solution', async () => {
    await site.visitor.post('/rest/contact').send({ message: 'Around' }).expect(401);
    await site.operator.post('/cloud/routes/forms/contact').send({ message: 'Trusted' }).expect(201);
    expect(await stored('Trusted')).toHaveLength(1);
  });

  test('only the listed origins get a challenge', async () => {
    const from = (origin: string) => site.visitor.get('/rest/_forms/contact/challenge').set({ origin });
    const { headers } = await from('https://friend.example').expect(200);
    expect(headers['access-control-allow-origin']).toBe('https://friend.example');
    await from('https://stranger.example').expect(403);
    await site.visitor.get('/rest/_forms/absent/challenge').expect(404);
  });

  test("an author's own keys of the same names switch nothing on", async () => {
    await site.visitor.post('/cloud/routes/forms/own').send({ email: 'ann@example.com' }).expect(201);
    expect((await site.operator.get('/rest/own')).body).toHaveLength(1);
    expect(site.logText()).toContain('collections/own.json: "form.eraseAfterDays" has no effect');
  });

  test('after a restart a used solution stays used, and an unused one works only on its own site', async () => {
    const sites = [{ name: 'main' }, { name: 'twin', domains: ['twin.example'] }].map((config) =>
      writeFiles({ ...files, 'site.json': config }),
    );
    const options = { ...freshLocation(kind), sites };
    const first = await startSite(kind, {}, options);
    const [used, unused] = [await solve(first), await solve(first)];
    await post(first, { message: 'a', _challenge: used }).expect(201);
    await first.close();

    const second = await startSite(kind, {}, options);
    onTestFinished(second.close);
    expect((await post(second, { message: 'b', _challenge: used })).text).toContain('used already');
    const elsewhere = await post(second, { message: 'c', _challenge: unused }).set('host', 'twin.example');
    expect(elsewhere.text).toContain('wrong solution');
    await post(second, { message: 'd', _challenge: unused }).expect(201);
  });
});
