import { request as httpRequest } from 'node:http';
import { describe, expect, test } from 'vitest';
import { adminApi } from '../../support/admin.ts';
import { key, publicPage, startSite, useSite, type TestSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const JSON_TYPE = 'application/json';
const FORM_TYPE = 'application/x-www-form-urlencoded';
const PARTS_TYPE = 'multipart/form-data; boundary=b';

const times = <T>(count: number, make: (at: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));
const values = (count: number) => JSON.stringify({ a: times(count - 2, () => 0) });
const keys = (count: number) => JSON.stringify(Object.fromEntries(times(count, (at) => [`k${at}`, 1])));
const fields = (count: number) => times(count, (at) => `k${at}=1`).join('&');
const parts = (count: number) =>
  `${times(count, (at) => `--b\r\nContent-Disposition: form-data; name="k${at}"\r\n\r\n1\r\n`).join('')}--b--\r\n`;

const files = {
  'collections/notes.json': {
    fields: {
      tags: { type: 'text', many: true },
      data: { type: 'json' },
      codes: { many: true, unique: true },
    },
    access: { public: ['POST', 'PATCH'] },
  },
  'collections/closed.json': {},
  'collections/contact.json': { form: { perMinute: 1000, repeatSeconds: 0 } },
  'collections/once.json': { form: { perMinute: 1, page: 'once' } },
  'pages/once.hbs': publicPage('Typed: {{form.values.name}}.'),
  'pages/echo.js': 'function onPOST(req, res) { res.end({ context: {} }); }',
  'pages/script.hbs': publicPage('{{#codehook code="echo.js"}}Taken{{/codehook}}'),
  'hooks/routes.js': `
    Cloud.post('/echo', (req, res) => res.json({ raw: req.rawBody.length, text: req.params.text, file: req.files[0]?.size }));
    Cloud.define('take', () => 1, { access: 'public' });`,
};

/** Sends the start of a body and never its end, so an answer shows that the server did not wait for the rest. */
function postUnfinished(site: TestSite, path: string, start: string, headers = {}) {
  return new Promise<{ status: number | undefined; text: string }>((resolve, reject) => {
    const options = { method: 'POST', headers: { 'content-type': JSON_TYPE, origin: site.url, ...headers } };
    const request = httpRequest(site.url + path, options, async (response) => {
      resolve({ status: response.statusCode, text: (await response.toArray()).join('') });
      request.destroy();
    });
    request.on('error', reject).write(start);
  });
}

describe.each(storeKinds)('the limits on what a body holds, on %s', (kind) => {
  const limits = {
    ...{ visitorBodyValues: 50, visitorBodyFields: 10, visitorBodyRecords: 3, visitorListItems: 4 },
    ...{ bodyValues: 100, bodyFields: 20, bodyRecords: 6, visitorUpdateSteps: 300, nestingDepth: 5 },
  };
  const site = useSite(kind, { ...files, 'site.json': { settings: { limits, signup: true } } });
  const post = (path: string, type: string, body: string, headers = {}) =>
    site.visitor.post(path).set(headers).type(type).send(body);

  const paths = [
    '/rest/notes',
    '/cloud/routes/forms/contact',
    '/cloud/routes/echo',
    '/cloud/functions/take',
    '/script',
  ];
  const shapes = [
    { what: 'JSON values', type: JSON_TYPE, make: values, limit: 'visitorBodyValues' },
    { what: 'JSON keys', type: JSON_TYPE, make: keys, limit: 'visitorBodyFields' },
    { what: 'form fields', type: FORM_TYPE, make: fields, limit: 'visitorBodyFields' },
    { what: 'parts', type: PARTS_TYPE, make: parts, limit: 'visitorBodyFields' },
  ] as const;

  test.each(paths.flatMap((path) => shapes.map((shape) => ({ path, ...shape }))))(
    '$path takes $what up to $limit',
    async ({ path, type, make, limit }) => {
      expect((await post(path, type, make(limits[limit]))).status).toBeLessThan(300);
      const refused = await post(path, type, make(limits[limit] + 1)).expect(413);
      expect(refused.text).toContain(`${limit} (${limits[limit]})`);
    },
  );

  const records = (count: number) => JSON.stringify(times(count, () => ({})));
  test.each([
    { make: records, limit: 'visitorBodyRecords', headers: {} },
    { make: records, limit: 'bodyRecords', headers: { 'x-apikey': key } },
    { make: values, limit: 'bodyValues', headers: { 'x-apikey': key } },
    { make: keys, limit: 'bodyFields', headers: { 'x-apikey': key } },
    {
      make: (count: number) => JSON.stringify({ tags: times(count, String) }),
      limit: 'visitorListItems',
      headers: {},
    },
  ] as const)('REST holds its caller to $limit', async ({ make, limit, headers }) => {
    await post('/rest/notes', JSON_TYPE, make(limits[limit]), headers).expect(201);
    expect(
      (await post('/rest/notes', JSON_TYPE, make(limits[limit] + 1), headers).expect(413)).text,
    ).toContain(limit);
  });

  test("a limited key has a visitor's limits when a page sends it", async () => {
    const { body } = await site.operator
      .post('/rest/_keys')
      .send({ verbs: ['POST'], paths: ['/closed'] })
      .expect(201);
    await post('/rest/closed', JSON_TYPE, values(60), { 'x-apikey': body.key }).expect(201);
    const fromPage = await post('/rest/closed', JSON_TYPE, values(60), {
      'x-apikey': body.key,
      origin: site.url,
    });
    expect(fromPage.text).toContain('visitorBodyValues');
  });

  test("the items of unique lists are added up over a visitor's records", async () => {
    const refused = await site.visitor
      .post('/rest/notes')
      .send([{ codes: [1, 2, 3] }, { codes: [4, 5] }])
      .expect(413);
    expect(refused.text).toContain('visitorListItems');
    await site.visitor
      .post('/rest/notes')
      .send([{ codes: [1, 2, 3] }, { codes: [4] }])
      .expect(201);
  });

  test("a visitor's records are limited in size together, and a key's are not", async () => {
    const record = { text: 'é'.repeat(600_000) };
    const refused = await site.visitor.post('/rest/notes').send([record, record]).expect(413);
    expect(refused.text).toContain('visitorBulkBytes');
    await site.visitor.post('/rest/notes').send([record]).expect(201);
    await site.operator.post('/rest/notes').send([record, record]).expect(201);
  });

  test('JSON that is sent as a form, or inside a field of one, is counted too', async () => {
    await post('/rest/notes', FORM_TYPE, values(51)).expect(413, /visitorBodyValues/);
    const { body } = await post('/rest/notes', FORM_TYPE, `data=${values(50)}`).expect(201);
    expect(body.data.a).toHaveLength(48);
    await post('/rest/notes', FORM_TYPE, `data=${values(51)}`).expect(413, /visitorBodyValues/);
  });

  test.each([
    { $set: { 'a.500': 1 } },
    { $pull: { a: { $in: times(10, String) } } },
    { $inc: { b: 1, c: 1, d: 1, e: 1, f: 1 } },
  ])("a visitor's costly update %j is refused, and a key's is not", async (update) => {
    const { body: note } = await site.operator.post('/rest/notes').send({ a: times(20, String) });
    await site.visitor
      .patch(`/rest/notes/${note._id}`)
      .send(update)
      .expect(413, /visitorUpdateSteps/);
    await site.visitor
      .patch(`/rest/notes/${note._id}`)
      .send({ $pull: { a: '3' } })
      .expect(200);
    const { body } = await site.operator.patch(`/rest/notes/${note._id}`).send(update).expect(200);
    expect(body._version).toBe(2);
  });

  test.each([
    ['/rest/notes', `{"a":[${'0,'.repeat(100)}`, 413, 'visitorBodyValues'],
    ['/rest/notes', '['.repeat(10) + ' '.repeat(64), 422, 'nestingDepth'],
    ['/rest/closed', '{', 401, 'needs a key'],
    ['/rest/closed/_import', '{', 401, 'key'],
    ['/media', '{', 401, 'needs a key'],
    ['/realtime', '{', 401, 'needs a key'],
    ['/mail', '{', 401, 'needs a key'],
    ['/cloud/events', '{', 401, 'needs a key'],
    ['/cloud/functions/other', '{', 401, 'needs a key'],
    ['/admin/api/record', '{', 401, 'Sign in'],
    ...[
      '/auth/login',
      '/auth/signup',
      '/auth/reset',
      '/auth/logout',
      '/admin/api/session',
      '/admin/api/setup',
    ].map((path) => [path, `"${'x'.repeat(64 * 1024)}`, 413, 'authBodyBytes (64 kB)'] as const),
  ] as const)('%s is refused before its body ends (%#)', async (path, start, status, says) => {
    expect(await postUnfinished(site, path, start)).toEqual({ status, text: expect.stringContaining(says) });
  });

  test('a form that is over its rate reads only the start of a post, to show it again', async () => {
    const path = '/cloud/routes/forms/once';
    await post(path, FORM_TYPE, 'name=First').expect(201);
    const start = `--b\r\nContent-Disposition: form-data; name="name"\r\n\r\nSecond\r\n--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n`;
    const headers = { accept: 'text/html', 'content-type': PARTS_TYPE };
    const answer = await postUnfinished(site, path, start + 'x'.repeat(100_000), headers);
    expect(answer).toEqual({ status: 429, text: 'Typed: Second.' });
  });
});

test('sign-ins are counted before their bodies are read', async () => {
  const site = await startSite('sqlite', { 'site.json': {} });
  try {
    const exhaust = async (count: number, send: () => PromiseLike<unknown>) => {
      for (let sent = 0; sent < count; sent += 20) await Promise.all(times(20, send));
    };
    await exhaust(100, () => site.visitor.post('/auth/login').send({}));
    await exhaust(120, () => site.visitor.post('/auth/reset').send({}));
    await exhaust(600, () => adminApi(site.url)('POST /session', {}));
    for (const path of ['/auth/login', '/auth/reset', '/admin/api/session', '/admin/api/setup']) {
      expect((await postUnfinished(site, path, '{')).status, path).toBe(429);
    }
  } finally {
    await site.close();
  }
});

describe.each(storeKinds)('large bodies, on %s', (kind) => {
  const site = useSite(kind, files);
  const text = 'å "€" \\ + & 😀\u0001'.repeat(70_000);

  test('an array of records arrives whole and in order', async () => {
    const sent = times(300, (n) => ({ n, list: times(100, (at) => n + at / 4), text: 'ø'.repeat(2000) }));
    const { body } = await site.visitor.post('/rest/notes').send(sent).expect(201);
    expect(body.map(({ n, list, text }: any) => ({ n, list, text }))).toEqual(sent);
  });

  test('a hook gets the exact text of each format, also from several at once', async () => {
    const echo = () => site.visitor.post('/cloud/routes/echo');
    const answers = await Promise.all([
      echo().send({ text }),
      echo().type('form').send(new URLSearchParams({ text }).toString()),
      echo().field('text', text).attach('file', Buffer.alloc(1_500_000), 'a.bin'),
      echo().send({ text: 'short' }),
    ]);
    expect(answers.map(({ body }) => body.text === text)).toEqual([true, true, true, false]);
    expect(answers[0].body.raw).toBe(Buffer.byteLength(JSON.stringify({ text })));
    expect(answers[2].body.file).toBe(1_500_000);
  });

  test("a form's long text is stored as it was sent", async () => {
    const { body } = await site.visitor
      .post('/cloud/routes/forms/contact')
      .field({ a: text, b: '', c: 'ü' })
      .expect(201);
    const { body: stored } = await site.operator.get(`/rest/contact/${body.id}`);
    expect([stored.a === text, stored.b, stored.c]).toEqual([true, '', 'ü']);
  });

  test.each([
    [`{"text":"${'x'.repeat(1_100_000)}`, 'not valid JSON'],
    [`{"text":"${'x'.repeat(1_100_000)}","a":{"__proto__":1}}`, '__proto__'],
  ])("the thread's refusal reaches the client (%#)", async (body, says) => {
    expect((await site.visitor.post('/rest/notes').type('json').send(body).expect(400)).text).toContain(says);
  });

  test('a body that gets no turn in time is refused with the name of the limit', async () => {
    await site.change({ 'site.json': { settings: { limits: { bodyQueueMs: 1 } } } });
    const config = await site.parts.sites.forHost('127.0.0.1');
    const holder = { headersSent: false, once: () => undefined };
    const everything = { siteId: config.id, bytes: 2 ** 30, values: 0 };
    await site.parts.sites
      .siteOf(config)
      .largeBodies.admit(everything, holder as any, { ...config.limits, bodyQueueMs: 30_000 });
    await site.visitor
      .post('/rest/notes')
      .send({ text })
      .expect(503, /bodyQueueMs/)
      .expect('Retry-After', '10');
    expect((await site.visitor.post('/rest/notes').send({ text: 'short' })).status).toBe(201);

    await site.change({ 'site.json': { settings: { limits: { renderMs: 50 } } } });
    await site.visitor
      .post('/script')
      .send({ text })
      .expect(504, /renderMs/);

    holder.headersSent = true;
    await site.change({ 'site.json': { settings: { limits: { parseMs: 1 } } } });
    const many = { a: times(55_000, (at) => ({ [`k${at}`]: 1 })) };
    await site.visitor
      .post('/rest/notes')
      .send(many)
      .expect(413, /parseMs/);
  });
});
