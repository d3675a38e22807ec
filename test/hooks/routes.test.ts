import { createHash } from 'node:crypto';
import supertest from 'supertest';
import { describe, expect, test } from 'vitest';
import { newMember } from '../support/members.ts';
import { expectResponse, key, useSite, type Scenario } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const routes = `
  const echo = (req, res) => res.json(req.params);
  Cloud.get('/shelves/:shelf/books/:book', echo);
  Cloud.post('/shelves/:shelf', echo);
  Cloud.get('/manual/*topic', echo);
  Cloud.get('/maybe/:page?', echo);
  Cloud.get('/café', (req, res) => res.success('open'));
  Nimbu.Cloud.route('options', '/open/*', (req, res) => { res.setHeader('Allow', 'GET'); res.success(); });
  for (const verb of ['put', 'patch', 'delete']) Cloud[verb]('/verb', (req, res) => res.json(req.method));
  Cloud.post('/about', (req, res) => res.json({
    path: req.path, host: req.host, locale: req.locale, ip: req.ip, body: req.body, customer: req.customer,
    tag: req.get('X-Tag'), headers: Object.keys(req.headers), url: req.url,
  }));
  Cloud.get('/made', (req, res) => res.json({ ok: 1 }, { status: 201 }));
  Cloud.get('/html', (req, res) => res.html('<b>bold</b>'));
  Cloud.get('/away', (req, res) => res.redirect_to(req.params.to));
  Cloud.get('/card', (req, res) => res.render('card', { who: req.params.who }));
  Cloud.get('/broken', (req, res) => res.error('It broke'));
  Cloud.get('/gone', (req, res) => Promise.resolve().then(() => res.error(410, 'Sold out')));
  Cloud.get('/file', (req, res) => res.send(Buffer.from([0, 255, 1]), { contentType: 'application/pdf', filename: 'é"\\r\\n.pdf' }));
  Cloud.get('/twice', (req, res) => { res.json('first'); res.json('second'); Cloud.kv.set('after', 'yes'); });
  Cloud.get('/later', (req, res) => { setTimeout(() => res.success('late'), 5); });
  Cloud.get('/header', (req, res) => { res.setHeader('X-Echo', req.params.text); res.success(); });
  Cloud.get('/parts', (req, res) => { res.write('a'); setTimeout(() => { res.write(Buffer.from('é')); res.end('c'); }, 5); });
  Cloud.get('/throws', () => {
    throw new Error('the secret plan');
  });
  Cloud.get('/throws-later', () => { setTimeout(() => { null.x; }); });
  Cloud.get('/rejects', () => { Promise.reject('plain text'); });
  Cloud.get('/count', (req, res) => { visits = (typeof visits === 'number' ? visits : 0) + 1; res.json(visits); });
  Cloud.get('/says', (req, res) => { console.log('seen %d', 7, { a: 1 }); log.error('100%s'); res.success(); });
  Cloud.post('/bytes', (req, res) => res.send(require('crypto').createHash('sha1').update(req.rawBody).digest('hex')));
  Cloud.post('/upload', (req, res) => res.json([req.params, req.files.length, req.files.doc.filename, [...req.files[0].data]]));
  Cloud.post('/forms/own', (req, res) => res.json('mine'));
  Cloud.post('/basket', (req, res) => {
    req.session.set('items', [...(req.session.get('items') ?? []), req.params.item]);
    res.json(req.session.get('items'));
  });
  Cloud.get('/basket', (req, res) => res.json(req.session.get('items') ?? []));

  Cloud.get('/days/:year-:month-:day', echo);
  Cloud.get('/items/:id', { id: /\\d+/ }, (req, res) => res.json('number'));
  Cloud.get('/items/:name', (req, res, next) => (req.get('name') === 'new' ? next() : res.json('name')));
  Cloud.all('/items/*rest', echo);
  Cloud.post('/forms/passed', (req, res, next) => next());
  Cloud.get('/reasons', (req, res) => res.error(422, { reasons: ['late'] }));

  Cloud.define('double', (req, res) => (req.params.n ? res.success(req.params.n * 2) : res.error('n is needed')));
  Cloud.define('shared', () => 1, { access: 'member', cors: true });
  Cloud.define('slow', (req, res) => setTimeout(() => res.success('late'), 5));
  Cloud.define('open', async (req) => Cloud.run('double', req.params), { access: 'public' });
`;

describe.each(storeKinds)('routes on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { locale: 'nl' },
    'hooks/routes.js': routes,
    'pages/card.hbs': '<p>{{who}}</p>',
    'collections/own.json': { form: {} },
    'collections/passed.json': { form: {} },
  });
  const at = (path: string) => `/cloud/routes${path}`;

  test.each<Scenario>([
    {
      name: 'path parameters are decoded',
      path: at('/shelves/a%2Fb/books/%C3%A9'),
      status: 200,
      json: { shelf: 'a/b', book: 'é' },
    },
    {
      name: 'the path wins over query and body',
      method: 'post',
      path: at('/shelves/top?shelf=q&page=2'),
      body: { shelf: 'b', page: 1, n: 5 },
      status: 200,
      json: { shelf: 'top', page: '2', n: 5 },
    },
    {
      name: 'a form body',
      method: 'post',
      path: at('/shelves/x'),
      body: 'a=1&a=2',
      status: 200,
      json: { shelf: 'x', a: ['1', '2'] },
    },
    {
      name: 'a wildcard keeps its slashes',
      path: at('/manual/a/b/c'),
      status: 200,
      json: { topic: 'a/b/c' },
    },
    { name: 'an optional parameter', path: at('/maybe'), status: 200, json: {} },
    {
      name: 'letters beyond ASCII, and a last slash',
      path: at('/caf%C3%A9/'),
      status: 200,
      present: ['open'],
    },
    { name: 'a bare wildcard', method: 'options', path: at('/open/a/b'), status: 200 },
    ...(['put', 'patch', 'delete'] as const).map((method) => ({
      name: method,
      method,
      path: at('/verb'),
      status: 200,
      json: method.toUpperCase(),
    })),
    { name: 'HEAD is a GET', method: 'head', path: at('/html'), status: 200 },
    { name: 'another method', path: at('/verb'), status: 404 },
    {
      name: 'malformed JSON',
      method: 'post',
      path: at('/about'),
      headers: { 'content-type': 'application/json' },
      body: '{',
      status: 400,
      present: ['not valid JSON'],
    },
    { name: 'a status beside JSON', path: at('/made'), status: 201, json: { ok: 1 } },
    { name: 'render escapes', path: at('/card?who=<i>'), status: 200, present: ['<p>&lt;i&gt;</p>'] },
    { name: 'an error is a 500', path: at('/broken'), status: 500, present: ['It broke'] },
    { name: 'an error with a status', path: at('/gone'), status: 410, present: ['Sold out'] },
    { name: 'a reply from a callback', path: at('/later'), status: 200, present: ['late'] },
    { name: 'a reply in parts', path: at('/parts'), status: 200, present: ['aéc'] },
    { name: 'no text adds a header', path: at('/header?text=a%0D%0ASet-Cookie:x'), status: 500 },
    { name: 'a throw from a timer', path: at('/throws-later'), status: 500 },
    { name: 'a rejection that nobody handles', path: at('/rejects'), status: 500, absent: ['plain text'] },
    {
      name: "a site's own route wins over the form's",
      method: 'post',
      path: at('/forms/own'),
      body: { a: 1 },
      status: 200,
      json: 'mine',
    },
    {
      name: 'a token that is not ours is left to the hook',
      path: at('/made'),
      headers: { authorization: 'Bearer a.b.c' },
      status: 201,
    },
    {
      name: 'parameters in one segment',
      path: at('/days/2024-05-01'),
      status: 200,
      json: { year: '2024', month: '05', day: '01' },
    },
    {
      name: 'a path that could be split in many ways',
      path: at(`/days/${'-a'.repeat(4000)}/x`),
      status: 404,
    },
    { name: 'a malformed escape', path: at('/items/%E0'), status: 400 },
    { name: 'a constraint that holds', path: at('/items/12'), status: 200, json: 'number' },
    { name: 'a constraint that fails', path: at('/items/12a'), status: 200, json: 'name' },
    {
      name: 'next leads to a later route',
      path: at('/items/new'),
      status: 200,
      json: { name: 'new', rest: 'new' },
    },
    {
      name: 'next with no route left',
      method: 'post',
      path: at('/forms/passed'),
      body: { a: 1 },
      status: 404,
    },
    { name: 'an error that is an object', path: at('/reasons'), status: 422, json: { reasons: ['late'] } },
    {
      name: 'a function',
      method: 'post',
      path: '/cloud/functions/double',
      key,
      body: { n: 4 },
      status: 200,
      json: { result: 8 },
    },
    {
      name: 'a function that replies from a timer',
      method: 'post',
      path: '/cloud/functions/slow',
      key,
      status: 200,
      json: { result: 'late' },
    },
    {
      name: 'a function refuses',
      method: 'post',
      path: '/cloud/functions/double',
      key,
      status: 400,
      present: ['n is needed'],
    },
    {
      name: 'a function needs a key',
      method: 'post',
      path: '/cloud/functions/double',
      body: { n: 4 },
      status: 401,
    },
    {
      name: 'a public function runs another',
      method: 'post',
      path: '/cloud/functions/open',
      body: { n: 3 },
      status: 200,
      json: { result: 6 },
    },
    {
      name: 'an unknown function',
      method: 'post',
      path: '/cloud/functions/doubel',
      key,
      status: 404,
      present: ['Did you mean'],
    },
  ])('$name', (scenario) => expectResponse(site, scenario));

  test('only a function with cors can be called from another origin, and never with a cookie', async () => {
    const origin = 'https://app.example';
    const { cookie, token } = await newMember(site, 'cors@example.com');
    const call = async (method: 'options' | 'post', name: string, headers = {}) => {
      const response = await site.visitor[method](`/cloud/functions/${name}`).set({ origin, ...headers });
      return [response.status, response.headers['access-control-allow-origin']];
    };
    expect(await call('options', 'shared')).toEqual([204, origin]);
    expect(await call('post', 'shared', { authorization: `Bearer ${token}` })).toEqual([200, origin]);
    expect(await call('post', 'shared', { cookie })).toEqual([403, origin]);
    expect(await call('options', 'slow')).toEqual([200, undefined]);
    expect(await call('post', 'slow', { 'x-apikey': key })).toEqual([200, undefined]);
  });

  test('the request is described, without the key', async () => {
    const text = '{ "spaced" :  1 }';
    const { body } = await site.operator
      .post(at(`/about?a=1&apikey=${key}`))
      .set('x-tag', 't')
      .type('json')
      .send(text);
    expect(body).toMatchObject({
      path: '/about',
      host: '127.0.0.1',
      ip: '127.0.0.1',
      locale: 'nl',
      body: text,
      tag: 't',
      customer: null,
    });
    expect(body.url).toBe(at('/about?a=1'));
    expect(body.headers).not.toContain('x-apikey');
    expect(body.headers).toContain('x-forwarded-for');
  });

  test('types, files and redirects', async () => {
    expect((await site.visitor.get(at('/html'))).type).toBe('text/html');
    const file = await site.visitor.get(at('/file')).buffer().responseType('blob');
    expect([file.type, [...file.body]]).toEqual(['application/pdf', [0, 255, 1]]);
    expect(file.headers['content-disposition']).toMatch(/^attachment; filename=.*%0D%0A\.pdf$/);
    const { status, headers } = await site.visitor.get(at('/away')).query({ to: '/é\r\nX: 1' });
    expect([status, headers.location]).toEqual([302, '/%C3%A9%0D%0AX:%201']);
  });

  test('bytes and uploads arrive whole', async () => {
    const bytes = Buffer.from([0xff, 0xfe, 0, 10]);
    const sum = await site.visitor.post(at('/bytes')).type('application/octet-stream').send(bytes);
    expect(sum.text).toBe(createHash('sha1').update(bytes).digest('hex'));
    const upload = await site.visitor.post(at('/upload')).field('note', 'hi').attach('doc', bytes, 'a.bin');
    expect(upload.body).toEqual([{ note: 'hi' }, 1, 'a.bin', [...bytes]]);
  });

  test('the first reply wins, and work goes on after it', async () => {
    expect((await site.visitor.get(at('/twice'))).body).toBe('first');
    await expect.poll(async () => (await site.operator.get('/rest/_kv?key=after')).text).toContain('yes');
  });

  test('variables last between requests, in sloppy mode', async () => {
    const first = (await site.visitor.get(at('/count'))).body;
    expect((await site.visitor.get(at('/count'))).body).toBe(first + 1);
  });

  test("a throw is logged at the author's line, under the id that the visitor gets", async () => {
    const { body, text } = await site.visitor.get(at('/throws')).expect(500);
    expect(text).not.toContain('secret plan');
    const line = routes.split('\n').findIndex((source) => source.includes('the secret plan')) + 1;
    await expect
      .poll(() => site.log.find(({ request, level }) => request === body.requestId && level === 50)?.msg)
      .toMatch(new RegExp(`Error: the secret plan\\n.*hooks/routes\\.js:${line}:`));
  });

  test('console output goes to the log, with its request', async () => {
    const { headers } = await site.visitor.get(at('/says'));
    const lines = site.log.filter(({ request, path }) => request === headers['x-request-id'] && !path);
    expect(lines.map(({ level, msg }) => [level, msg])).toEqual([
      [30, 'seen 7 { a: 1 }'],
      [50, '100%s'],
    ]);
  });

  test('each visitor has a session, and a made-up id is not adopted', async () => {
    const [ann, bob] = [supertest.agent(site.url), supertest.agent(site.url)];
    expect((await ann.get(at('/basket'))).headers['set-cookie']).toBeUndefined();
    const first = await ann.post(at('/basket')).send({ item: 'tea' });
    expect(first.headers['set-cookie'][0]).toMatch(/^pagehook_session=[\w-]{32};.*HttpOnly; SameSite=Lax/);
    expect((await ann.post(at('/basket')).send({ item: 'jam' })).body).toEqual(['tea', 'jam']);
    expect((await bob.get(at('/basket'))).body).toEqual([]);
    const forged = await site.visitor
      .post(at('/basket'))
      .set('cookie', 'pagehook_session=chosen')
      .send({ item: 'x' });
    expect(forged.headers['set-cookie'][0]).not.toContain('chosen');
  });
});
