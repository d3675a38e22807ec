import { beforeAll, describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { evaluator, outcomeOf, useReceiver, valueOf } from './support.ts';

const files = {
  ...evaluator,
  'site.json': { settings: { allowHosts: ['127.0.0.1'] } },
  'collections/rooms.json': {
    fields: { number: { type: 'number' }, free: { type: 'bool' }, code: { type: 'text' } },
  },
  'data/rooms.json': [7, 42, 100].map((number) => ({ number, free: number === 42, code: String(number) })),
  'collections/notes.json': { access: { public: ['GET'], member: ['GET', 'POST'] } },
  'pages/mine.hbs': publicPage(
    `{{#context}}{"own": {"collection": "notes", "query": {"_createdby": "{{user}}"} } }{{/context}}[{{#each own}}{{text}}{{/each}}]`,
  ),
  'hooks/lib/words.js': "module.exports = require('lib/letters').join('');",
  'hooks/lib/letters/index.js': "module.exports = ['o', 'k'];",
  'hooks/routes.js': `
    const { app } = require('codehooks-js');
    Nimbu.Cloud.get('/words', (req, res) => res.send(require('lib/words')));
    Cloud.define('enter', ({ params }) => Nimbu.Customer.logIn(params.email, params.password).catch(({ status }) => status), { access: 'public' });
    const replies = {
      earlier: (res) => res.status(301).redirect('/new'),
      first: (res) => res.redirect(301, '/new'),
      plain: (res) => res.status(200).redirect('/new'),
      blob: (res) => res.send(new Blob([new Uint8Array([255, 0])], { type: 'image/png' })),
      made: (res) => res.send(new Response('a,b', { status: 201, headers: { 'content-type': 'text/csv', etag: '"1"' } })),
      fetched: async (res, url) => res.send(await fetch(url)),
    };
    const reply = (req, res) => replies[req.params.how](res, req.query.url);
    Cloud.get('/reply/:how', reply);
    app.get('/reply/:how', reply);
    Cloud.job('stubborn', (req) => { if (req.run.attempt < 5) throw new Error('Not yet'); return req.run.attempt; },
      { retryPolicy: { maximumAttempts: Infinity, initialInterval: 1 } });
    Cloud.job('tireless', () => {}, { retries: Infinity });
    globalThis.flow = Cloud.workflow('flow', () => 1);
    Cloud.workflow('parent', ({ step }) => step.runWorkflow('flow', {}, { timout: 1 }));`,
};

describe.each(storeKinds)("other platforms' idioms on %s", (kind) => {
  const site = useSite(kind, files);
  const receiver = useReceiver((_received, response) =>
    response.writeHead(200, { 'content-type': 'text/calendar', 'set-cookie': 'theirs=1' }).end('BEGIN'),
  );

  test('a bare name imports a file below hooks/', async () => {
    expect((await site.visitor.get('/cloud/routes/words')).text).toBe('ok');
  });

  describe.each(['/cloud/routes/reply', '/reply'])('a route at %s', (base) => {
    test.each([
      ['earlier', 301],
      ['first', 301],
      ['plain', 302],
    ])('redirects: %s', async (how, status) => {
      expect((await site.operator.get(`${base}/${how}`).expect(status)).headers.location).toBe('/new');
    });

    test('sends a Blob or a Response', async () => {
      const blob = await site.operator.get(`${base}/blob`).expect('content-type', 'image/png');
      expect([...blob.body]).toEqual([255, 0]);
      await site.operator
        .get(`${base}/made`)
        .expect(201, 'a,b')
        .expect('content-type', 'text/csv')
        .expect('etag', '"1"');
      const fetched = await site.operator
        .get(`${base}/fetched`)
        .query({ url: receiver.url })
        .expect(200, 'BEGIN');
      expect([fetched.type, fetched.headers['set-cookie']]).toEqual(['text/calendar', undefined]);
    });
  });

  test.each(['Cloud.db', '(await Datastore.open())'])('%s chains the options of getMany', async (db) => {
    const read = (chain: string) =>
      valueOf(site, `return ${db}.getMany('rooms', {}, { limit: 2 }).${chain}.toArray()`);
    expect(await read('sort({ number: -1 }).limit(1)')).toMatchObject([{ number: 100 }]);
    expect(await read("sort('-number').skip(1).project({ code: 1 })")).toEqual(
      ['42', '7'].map((code) => ({ _id: expect.any(String), code })),
    );
    const late = `const found = ${db}.getMany('rooms'); await found.toArray(); found.limit(1);`;
    expect((await outcomeOf(site, late)).error.message).toContain('before the records are read');
  });

  test.each([
    ["equalTo('number', '42')", [42]],
    ["notEqualTo('number', '42')", [7, 100]],
    ["greaterThan('number', '8').lessThan('number', '99')", [42]],
    ["containedIn('number', ['7', 100])", [7, 100]],
    ["equalTo('free', 'true')", [42]],
    ["equalTo('code', 7)", [7]],
    ["equalTo('number', 'many')", []],
    ["equalTo('number', '')", []],
  ])("a Query converts by the field's type: %s", async (condition, numbers) => {
    const code = `const query = Nimbu.Query.or(new Nimbu.Query('rooms').${condition});
      return [(await query.find()).map((room) => room.get('number')), await query.count()];`;
    expect(await valueOf(site, code)).toEqual([numbers, numbers.length]);
  });

  test('Infinity is no limit on attempts', async () => {
    expect(await valueOf(site, "return (await Cloud.schedule('stubborn')).result()")).toBe(5);
  });

  test.each([
    ["flow.run({}, { delay: '1h' })", 'has no option "delay"'],
    ["Cloud.runs.start('flow', {}, { idempotency_key: 'a' })", 'has no option "idempotency_key"'],
    ["Cloud.schedule('tireless', {}, { cron: '0 3 * * *' })", 'has no option "cron"'],
    ["Cloud.schedule('tireless', {}, '0 3 * * *')", 'takes an object'],
    ["(await Cloud.runs.start('parent')).result()", 'has no option "timout"'],
  ])('an unknown option of a run is an error: %s', async (call, message) => {
    expect((await outcomeOf(site, `await ${call}`)).error.message).toContain(message);
  });

  test('an unknown option of a run is a 400', async () => {
    const { body } = await site.operator.post('/cloud/workflows/flow?delay=1h').expect(400);
    expect(body.message).toContain('has no option "delay"');
  });

  describe('customers', () => {
    const tokens: Record<string, string> = {};
    const as = (name: string) => ({ authorization: `Bearer ${tokens[name]}` });
    beforeAll(async () => {
      for (const name of ['ann', 'bob']) {
        const signUp = `Nimbu.Customer.signUp('${name}@example.com', 'sesame', { firstname: '${name}' })`;
        tokens[name] = await valueOf(site, `return (await ${signUp}).getSessionToken()`);
        await site.visitor.post('/rest/notes').set(as(name)).send({ text: name }).expect(201);
      }
    });

    test('sign in and out', async () => {
      const code = `const { Customer } = Nimbu;
        const before = Customer.current();
        const token = (await Customer.logIn('Ann@example.com', 'sesame')).getSessionToken();
        const ann = await Customer.become(token);
        const during = [ann.toJSON(), Customer.current().authenticated()];
        await Customer.logOut();
        return [before, ...during, Customer.current(), await Customer.become(token).catch(({ status }) => status)];`;
      const [before, ann, ...rest] = await valueOf(site, code);
      expect([before, ann.firstname, ann.password, ...rest]).toEqual([
        null,
        'ann',
        undefined,
        true,
        null,
        401,
      ]);
    });

    test.each([
      ["logIn('ann@example.com', 'wrong')", 401],
      ["logIn('ann@example.com', { $ne: 1 })", 401],
      ["signUp('ann@example.com', 'another')", 400],
      ["signUp('cy@example.com')", 400],
      ["signUp('cy@example.com', 'sesame', { id: (await new Nimbu.Query('customers').first()).id })", 400],
    ])('are refused: %s', async (call, status) => {
      expect((await outcomeOf(site, `await Nimbu.Customer.${call}`)).error.status).toBe(status);
    });

    test('share the limit on wrong passwords with /auth/login', async () => {
      const wrong = { email: 'eve@example.com', password: 'guess' };
      for (let n = 0; n < 10; n++) await site.visitor.post('/auth/login').send(wrong).expect(401);
      const { error } = await outcomeOf(site, "await Nimbu.Customer.logIn('eve@example.com', 'guess')");
      expect(error.status).toBe(429);
      expect((await site.visitor.post('/cloud/functions/enter').send(wrong)).body.result).toBe(429);
    });

    test('find their own records by their address, and nobody else does', async () => {
      await site.visitor.get('/mine').set(as('ann')).expect('[ann]');
      await site.visitor.get('/mine').set(as('bob')).expect('[bob]');
      await site.visitor.get('/mine').expect('[]');

      const anns = '/rest/notes?metafields=true&q={"_createdby":"ann@example.com"}';
      expect((await site.visitor.get(anns).set(as('ann'))).body).toMatchObject([{ text: 'ann' }]);
      expect((await site.operator.get(anns)).body).toMatchObject([{ text: 'ann' }]);
      await site.visitor.get(anns).set(as('bob')).expect([]);
      await site.visitor.get(anns).expect([]);
      expect((await site.visitor.get('/rest/notes?metafields=true')).text).not.toContain('example');
    });
  });
});
