import { describe, expect, test } from 'vitest';
import { expectResponse, key, useSite, type Scenario } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const index = `import app, { Datastore } from 'codehooks-js';
import { Readable } from 'node:stream';
app.get('/hello/:name', (req, res) => res.json({ params: req.params, query: req.query, seen: req.seen }));
app.all('/echo', (req, res) => {
  const { method, body, rawBody, path, apiPath, originalUrl, hostname } = req;
  res.status(202).set('x-one', '1').headers({ 'x-two': '2' }).json({ method, body, rawBody, path, apiPath, originalUrl, hostname });
});
app.get(/^\\/year\\/(?<year>\\d{4})$/, (req, res) => res.send(req.params.year));
app.get('/files/*', (req, res) => res.send(req.params[0]));
app.get('/open/page', (req, res) => res.send('<h1>Open</h1>'));
app.get('/open/vault', (req, res) => res.send('gold'));
app.get('/open/staff/list', (req, res) => res.send('names'));
app.get('/passing', (req, res, next) => next());
app.get('/chain', (req, res, next) => { req.step = 1; next(); }, (req, res) => res.json(req.step));
app.get('/refused', (req, res, next) => { next('Not today'); next(); }, (req, res) => res.send('got through'));
app.get('/broken', async (req, res, next) => next(), async () => { throw new Error('It broke'); });
app.get('/away', (req, res) => res.redirect(301, '/open/page'));
app.get('/ended', (req, res) => res.status(201).json({ made: true }).end());
app.get('/typed', (req, res) => res.type('csv').send('a,b'));
app.get('/caught', (req, res) => res.status(400).end(new Error('Bad luck')));
app.get('/piped', (req, res) => Readable.from(Array(200).fill('x'.repeat(10000))).pipe(res));
app.post('/measure', async (req, res) => { let size = 0; for await (const chunk of req) size += chunk.length; res.json(size); });
app.get('/lines', async (req, res) => {
  const db = await Datastore.open();
  await db.set('line:b', '2');
  await db.set('line:a', '1');
  res.set('content-type', 'text/csv');
  db.getAll('line:').on('data', ({ key, val }) => res.write(key + ',' + val + '\\n')).on('end', () => res.end());
});
app.post('/mirror', (req, res) => req.pipe(res.writable));
app.get('/careless', (req, res, next) => { res.status(403).end(); next(); }, () => console.log('went on'));
app.post('/mail', (req, res) => res.end());
app.auth('/open/*', (req, res, next) => next());
app.auth('/open/vault', (req, res, next) => (req.headers['x-word'] === 'sesame' ? next() : res.status(403).end('Shut')));
app.auth(/^\\/open\\/staff\\/list$/, (req, res, next) => next('Staff only'));
app.use((req, res, next) => { req.seen = ['all', req.params.name]; next(); });
app.use('/hello', (req, res, next) => { req.seen.push('hello'); next(); });
app.use('/hell', (req, res) => res.send('the wrong middleware'));
export default app.init();`;

describe.each(storeKinds)('codehooks.io routes on %s', (kind) => {
  const site = useSite(kind, { 'site.json': { name: 'app' }, 'hooks/index.js': index });

  test.each<Scenario>([
    { name: 'need a key', path: '/hello/you', status: 401, present: ['needs a key'] },
    { name: 'refuse a wrong key', path: '/open/page', key: 'wrong', status: 401 },
    {
      name: 'pass all middleware, wherever it stands',
      path: '/hello/J%C3%B8rn?a=1',
      key,
      status: 200,
      json: { params: { name: 'Jørn' }, query: { a: '1' }, seen: ['all', 'Jørn', 'hello'] },
    },
    { name: 'match a RegExp', path: '/year/2024', key, status: 200, present: ['2024'] },
    { name: 'may end what is sent', path: '/ended', key, status: 201, json: { made: true } },
    { name: 'leave other paths to the site', path: '/year/24', status: 404 },
    { name: 'match a final star', path: '/files/a/b.txt', key, status: 200, present: ['a/b.txt'] },
    { name: 'open by an auth hook', path: '/open/page', status: 200, present: ['<h1>Open</h1>'] },
    { name: 'ask the most precise auth hook', path: '/open/vault', status: 403, absent: ['gold'] },
    {
      name: 'let it allow',
      path: '/open/vault',
      headers: { 'x-word': 'sesame' },
      status: 200,
      present: ['gold'],
    },
    { name: 'ask no auth hook with a key', path: '/open/vault', key, status: 200, present: ['gold'] },
    { name: 'ask a RegExp auth hook too', path: '/open/staff/list', status: 401, present: ['Staff only'] },
    { name: 'ask it however the path is spelt', path: '/open/st%61ff/list/', status: 401, absent: ['names'] },
    { name: 'miss when every handler passes', path: '/passing', key, status: 404 },
    { name: 'run handlers in turn', path: '/chain', key, status: 200, json: 1 },
    {
      name: 'stop at a refusal',
      path: '/refused',
      key,
      status: 400,
      present: ['Not today'],
      absent: ['through'],
    },
    {
      name: 'send an error with its message',
      path: '/caught',
      key,
      status: 400,
      json: { message: 'Bad luck' },
    },
    { name: 'stream key-values', path: '/lines', key, status: 200, present: ['line:a,1\nline:b,2\n'] },
  ])('$name', (scenario) => expectResponse(site, scenario));

  test('are given the body parsed, raw, and as a stream', async () => {
    const sent = await site.operator.put('/echo?x=1').type('json').send('{ "a":  1 }').expect(202);
    expect(sent.headers).toMatchObject({ 'x-one': '1', 'x-two': '2' });
    expect(sent.body).toEqual({
      ...{ method: 'PUT', body: { a: 1 }, rawBody: '{ "a":  1 }', hostname: '127.0.0.1' },
      ...{ path: '/echo', apiPath: '/echo', originalUrl: '/echo?x=1' },
    });
    expect((await site.operator.get('/echo')).body.body).toEqual({});
    await site.operator
      .post('/measure')
      .type('application/octet-stream')
      .send(Buffer.alloc(300, 255))
      .expect('300');
  });

  test('type a reply by what it is', async () => {
    await site.visitor.get('/open/page').expect('content-type', 'text/html; charset=utf-8');
    await site.operator.get('/files/say%20%3Cb%3E').expect('content-type', 'text/plain; charset=utf-8');
    await site.operator.get('/typed').expect('content-type', 'text/csv; charset=utf-8');
    expect((await site.operator.get('/away').expect(301)).headers.location).toBe('/open/page');
  });

  test('take a stream that is piped into the reply', async () => {
    expect((await site.operator.get('/piped').expect(200)).text).toHaveLength(2_000_000);
  });

  test('echo a body through res.writable', async () => {
    expect((await site.operator.post('/mirror').type('text').send('hello')).text).toBe('hello');
  });

  test('go no further once a hook has replied', async () => {
    await site.operator.get('/careless').expect(403);
    await site.operator.get('/chain');
    expect(site.logText()).not.toContain('went on');
  });

  test("are warned of where the path is the server's", async () => {
    await expect.poll(site.logText).toMatch(/hooks\/index\.js:\d+: POST \/mail does not reach this route/);
  });

  test('answer other origins, without credentials', async () => {
    const preflight = await site.visitor
      .options('/hello/you')
      .set({ origin: 'https://app.example', 'access-control-request-method': 'GET' })
      .expect(204);
    expect(preflight.headers['access-control-allow-origin']).toBe('*');
    expect(preflight.headers['access-control-allow-credentials']).toBeUndefined();
    await site.operator
      .get('/chain')
      .set('origin', 'https://app.example')
      .expect('access-control-allow-origin', '*');
  });

  test("hide a throw from the visitor, and log the author's line", async () => {
    expect((await site.operator.get('/broken').expect(500)).text).not.toContain('It broke');
    await expect.poll(() => JSON.stringify(site.log)).toMatch(/It broke.*hooks\/index\.js:16/);
  });

  test('are in the manifest with their file and line', async () => {
    const { routes } = await (await site.parts.sites.namedOrNew('app')).hooks.manifest();
    expect(routes.slice(0, 3)).toMatchObject([
      { surface: 'root', method: 'GET', path: '/hello/:name', file: 'hooks/index.js', line: 3 },
      { method: '*', path: '/echo', line: 4 },
      { isRegExp: true, line: 8 },
    ]);
  });

  test('are refused on save where a handler is no function', async () => {
    const saving = site.change({
      'hooks/more.js': "import { app } from 'codehooks-js';\napp.get('/x', undefined);",
    });
    await expect(saving).rejects.toThrow(/hooks\/more\.js:2: .*app\.get\("\/x"\) must be a function/);
  });
});
