import { Validator } from '@seriousme/openapi-schema-validator';
import { beforeAll, expect, test } from 'vitest';
import { useSite } from '../../support/server.ts';

const site = useSite('sqlite', {
  'hooks/main.js': `
    const ok = (req, res) => res.json(req.params);
    Cloud.get('/orders/:id', Cloud.openapi({
      summary: 'Read an order',
      operationId: 'readOrder',
      parameters: [{ name: 'id', in: 'path', description: 'Its number' }, { name: 'lines', in: 'query', schema: { type: 'boolean' } }],
    }), ok);
    Cloud.get('/orders/:number', ok);
    Cloud.delete('/orders/:number', ok);
    Cloud.all('/archive/:year?/:month?', Cloud.cors(), ok);
    Cloud.get('/files/*path', ok);
    Cloud.get('/a-b', ok);
    Cloud.get('/a/b', ok);
    Cloud.get('/{odd}', ok);
    Cloud.route('PROPFIND', '/dav', ok);
    Cloud.post('/webhook/its-secret', ok);
    Cloud.define('quote', () => 1, { access: 'public' });
    Cloud.define('re/fund', () => 1);`,
  'hooks/index.js': `
    import { app } from 'codehooks-js';
    app.get('/status/:part', (req, res) => res.json({}));
    app.get(/^\\/old/, (req, res) => res.json({}));
    export default app.init();`,
});
let document: any;
beforeAll(async () => void (document = (await site.operator.get('/rest/_swagger.json').expect(200)).body));

test('the document lists hook routes and functions, and stays valid', async () => {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const ids = JSON.stringify(document).match(/"operationId":"[^"]*"/g)!;
  expect(new Set(ids).size).toBe(ids.length);

  const all = 'get post put patch delete';
  const listed = Object.entries<object>(document.paths)
    .filter(([, item]) => /Hook routes|Functions/.test(JSON.stringify(item)))
    .map(([path, item]) => [path, Object.keys(item).join(' ')]);
  expect(Object.fromEntries(listed)).toEqual({
    '/cloud/routes/orders/{id}': 'get delete',
    '/cloud/routes/archive': all,
    '/cloud/routes/archive/{year}': all,
    '/cloud/routes/archive/{year}/{month}': all,
    '/cloud/routes/files': 'get',
    '/cloud/routes/files/{path}': 'get',
    '/cloud/routes/a-b': 'get',
    '/cloud/routes/a/b': 'get',
    '/cloud/routes/%7Bodd%7D': 'get',
    '/cloud/routes/webhook/its-secret': 'post',
    '/status/{part}': 'get',
    '/cloud/functions/quote': 'post',
    '/cloud/functions/re%2Ffund': 'post',
  });
  for (const [path, methods] of listed) {
    const method = methods.split(' ')[0] as 'get';
    await site.operator[method](path.replace(/\{\w+\}/g, '7')).expect(200);
  }
});

test('an operation has what its route describes, and says whether it needs a key', () => {
  const { get, delete: remove } = document.paths['/cloud/routes/orders/{id}'];
  expect(get).toMatchObject({
    summary: 'Read an order',
    operationId: 'readOrder',
    security: [],
    parameters: [{ name: 'id', required: true, description: 'Its number' }, { name: 'lines' }],
  });
  expect(remove.parameters).toMatchObject([{ name: 'id', in: 'path' }]);
  expect(document.paths['/cloud/functions/quote'].post.security).toEqual([]);
  expect(document.paths['/cloud/functions/re%2Ffund'].post.security).toBeUndefined();
});

test('a limited key is told of no route', async () => {
  const { body } = await site.operator
    .post('/rest/_keys')
    .send({ verbs: ['GET'] })
    .expect(201);
  const { text } = await site.visitor.get('/rest/_swagger.json').set('x-apikey', body.key).expect(200);
  expect(text).not.toMatch(/its-secret|quote/);
});

test('a description with a mistake is refused at its line', async () => {
  const hook = `\nCloud.get('/a', Cloud.openapi({ sumary: 'A' }), (req, res) => res.success());`;
  await expect(site.change({ 'hooks/wrong.js': hook })).rejects.toThrow(/hooks\/wrong\.js:2: .*"sumary"/);
});
