import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { Scope } from '../../../data/auth/scopes.ts';
import { signIn } from '../../support/admin.ts';
import { manual } from '../../support/manual.ts';
import { key, startSite, useSite, writeFiles } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { agentWith, connect, files, makeKey } from './client.ts';

const TOOLS: Record<Scope, string[]> = {
  read: ['find_media', 'find_records', 'get_record', 'preview_page'],
  draft: ['save_draft', 'upload_media'],
  publish: ['publish_record', 'save_record', 'upload_media'],
  delete: ['delete_record'],
  code: [
    'check_site',
    'preview_template',
    'read_log',
    'read_source',
    'save_hook',
    'save_page',
    'upload_media',
  ],
};
const ALL_TOOLS = [...new Set(['describe_site', ...Object.values(TOOLS).flat()])].sort();
const list = { jsonrpc: '2.0', id: 1, method: 'tools/list' };
const base64 = (text: string) => Buffer.from(text).toString('base64');

describe.each(storeKinds)('access to MCP on %s', (kind) => {
  const site = useSite(kind, files);
  const post = (headers: Record<string, string>, search = '') =>
    site.visitor
      .post(`/rest/_mcp${search}`)
      .type('json')
      .set({ accept: 'application/json, text/event-stream', ...headers });

  test.each(['legacy', 'modern'] as const)(
    'a %s client with full access gets every tool, and the manual',
    async (era) => {
      const { client, call, toolNames } = await connect(
        site.url,
        { 'x-apikey': await makeKey(site, {}) },
        era,
      );
      expect(client.getProtocolEra()).toBe(era);
      expect(await toolNames()).toEqual(ALL_TOOLS);
      expect(await call('describe_site')).toMatchObject({ name: 'shop', scopes: Object.keys(TOOLS) });
      await expect(client.callTool({ name: 'get_recrd' })).rejects.toThrow('Did you mean "get_record"?');

      const { tools } = await client.listTools();
      expect(tools.find(({ name }) => name === 'save_draft')).toMatchObject({
        annotations: { readOnlyHint: false },
        inputSchema: { required: ['collection', 'fields'], properties: { fields: { type: 'object' } } },
      });
      const { resources } = await client.listResources();
      expect(resources.map(({ name }) => `docs/${name}`)).toEqual(manual.toSorted());
      const uri = 'pagehook://manual/how-to/agents.md';
      const text = readFileSync('docs/how-to/agents.md', 'utf8');
      expect((await client.readResource({ uri })).contents).toEqual([
        { uri, mimeType: 'text/markdown', text },
      ]);
      expect(ALL_TOOLS.filter((name) => !text.includes(`| \`${name}\``))).toEqual([]);
      await expect(client.readResource({ uri: 'pagehook://manual/../../README.md' })).rejects.toThrow(
        'not found',
      );
    },
  );

  test.each(Object.keys(TOOLS) as Scope[])(
    'the scope %s shows its own tools, and is refused the others',
    async (scope) => {
      const { toolNames, fail } = await agentWith(site, [scope]);
      const own = ['describe_site', ...TOOLS[scope]].sort();
      expect(await toolNames()).toEqual(own);
      for (const name of ALL_TOOLS.filter((each) => !own.includes(each)))
        expect(await fail(name)).toContain(`The tool ${name} needs the scope`);
    },
  );

  test('only a key with scopes or full access opens it, and that is decided before the body is read', async () => {
    const member = { email: 'ann@example.com', password: 'long enough' };
    await site.operator.post('/rest/customers').send(member).expect(201);
    const { token } = (await site.visitor.post('/auth/login').send(member).expect(200)).body;
    const revoked = (await site.operator.post('/rest/_keys').send({ scopes: ['read'] })).body;
    await site.operator.delete(`/rest/_keys/${revoked.id}`).expect(200);
    const refused: [Record<string, string>, number][] = [
      [{}, 401],
      [{ authorization: 'Bearer unknown' }, 401],
      [{ authorization: `Bearer ${revoked.key}` }, 401],
      [{ authorization: `Bearer ${token}` }, 401],
      [{ 'x-apikey': token }, 401],
      [{ cookie: `pagehook_member=${token}`, origin: site.url }, 401],
      [{ cookie: (await signIn(site)).cookie, origin: site.url }, 401],
      [{ 'x-apikey': await makeKey(site, { verbs: ['GET', 'POST'] }) }, 403],
      [{ 'x-apikey': await makeKey(site, { paths: ['/rest/_mcp'] }) }, 403],
    ];
    for (const [headers, status] of refused)
      expect((await post(headers).send('{ not JSON')).status, JSON.stringify(headers)).toBe(status);
    await post({}, `?apikey=${key}`).send(list).expect(401).expect('WWW-Authenticate', 'Bearer');
    await site.operator.get('/rest/_mcp').expect(405);
  });

  test('a malformed or oversized message is refused', async () => {
    const send = (body: string | object) => post({ 'x-apikey': key }).send(body);
    expect((await send('').expect(400)).text).toContain('no body');
    await send('{ not JSON').expect(400);
    await send({ method: 5 }).expect(400);
    await send(Array.from({ length: 11 }, (_, id) => ({ ...list, id }))).expect(400, /at most 10/);
    await send(`${'['.repeat(200)}${']'.repeat(200)}`).expect(/nestingDepth/);
    await site.change({ 'site.json': { ...files['site.json'], settings: { limits: { bodyBytes: 1024 } } } });
    await send({ ...list, params: { text: 'x'.repeat(2000) } }).expect(413, /bodyBytes/);
    await site.change({ 'site.json': files['site.json'] });
  });

  test('a key with scopes opens nothing else, and takes no other restriction', async () => {
    const scoped = await makeKey(site, { scopes: Object.keys(TOOLS) });
    for (const path of [
      '/rest/notes',
      '/rest/posts/_drafts',
      '/rest/_keys',
      '/rest/_site',
      '/media',
      '/admin/api/record',
    ]) {
      const { text } = await site.visitor.get(path).set('x-apikey', scoped).expect(403);
      expect(text).toContain('opens only POST /rest/_mcp');
      await site.visitor.post(path).auth(scoped, { type: 'bearer' }).send({}).expect(403);
    }
    for (const request of [{ scopes: [] }, { scopes: ['admin'] }, { scopes: ['read'], verbs: ['GET'] }])
      await site.operator.post('/rest/_keys').send(request).expect(400);
  });

  test('with only draft, nothing live changes and nothing is read', async () => {
    const { _id: id } = (
      await site.operator.post('/rest/posts').send({ title: 'Live', body: 'Confidential' })
    ).body;
    const { version } = await (
      await agentWith(site, ['read'])
    ).call('get_record', { collection: 'posts', id });
    await site.operator.post('/media').attach('file', Buffer.from('old'), 'terms.txt').expect(201);
    const { call, fail } = await agentWith(site, ['draft']);

    const saved = await call('save_draft', {
      collection: 'posts',
      id,
      version,
      fields: { title: 'Changed' },
    });
    expect(saved).toEqual({ id, version: expect.any(String), status: 'changed' });
    expect((await site.visitor.get('/posts/live')).text).toContain('<h1>Live</h1>');
    expect(await fail('save_draft', { collection: 'notes', fields: {} })).toContain('the scope publish');
    expect(await fail('save_draft', { collection: 'posts', fields: {}, previewLink: true })).toContain(
      'scope read',
    );
    await call('upload_media', { name: 'terms.txt', base64: base64('new') });
    await site.visitor.get('/media/terms.txt').expect(200, 'old');
  });

  test('without code, hidden fields, closed collections, logins and script are out of reach', async () => {
    const hidden = { title: 'Hidden', margin: 424242, aside: { text: 'Shown', memo: 'Between us' } };
    const { _id: id } = (await site.operator.post('/rest/posts').send(hidden).expect(201)).body;
    const { _id: entry } = (await site.operator.post('/rest/ledger').send({ sum: 1 })).body;
    const { call, fail } = await agentWith(site, ['read', 'draft', 'publish', 'delete']);
    const record = await call('get_record', { collection: 'posts', id });
    const seen = [record, await call('describe_site'), await call('find_records', { collection: 'posts' })];
    expect(JSON.stringify(seen)).not.toMatch(/margin|424242|memo|Between us|"name":"ledger"|hush/);

    const update = (fields: object) => ({ collection: 'posts', id, version: record.version, fields });
    const refused: [string, object, string][] = [
      ['find_records', { collection: 'posts', query: { margin: 424242 } }, 'margin'],
      ['find_records', { collection: 'posts', status: 'changed', query: { margin: 424242 } }, 'margin'],
      ['save_draft', update({ margin: 1 }), 'margin'],
      ['save_draft', update({ $rename: { margin: 'title' } }), 'margin'],
      ['save_draft', update({ ledger: [entry] }), 'Only an editor'],
      ['find_records', { collection: 'ledger' }, 'only for developers'],
      ['save_record', { collection: 'prices', fields: {} }, 'only by a developer'],
      ['save_record', { collection: 'fresh', fields: {} }, 'does not exist'],
      [
        'save_record',
        { collection: 'customers', fields: { email: 'x@example.com', roles: ['staff'] } },
        'roles',
      ],
      ['preview_page', { address: '/views/private' }, 'No public page'],
      ['upload_media', { name: 'a.svg', base64: base64('<svg/>') }, 'scope code'],
      [
        'upload_media',
        { name: 'a.png', type: 'Text/HTML; charset=utf-8', base64: base64('<p>') },
        'scope code',
      ],
      ['upload_media', { name: 'a.html ', type: 'image/png', base64: base64('<p>') }, 'scope code'],
    ];
    for (const [name, input, message] of refused) expect(await fail(name, input)).toContain(message);

    await call('save_draft', update({ aside: { text: 'Edited' } }));
    await site.operator.patch(`/rest/posts/_drafts/${id}`).send({ margin: 7 }).expect(200);
    const { version } = await call('get_record', { collection: 'posts', id });
    await call('publish_record', { collection: 'posts', id, version });
    const coder = await agentWith(site, ['read', 'code']);
    expect((await coder.call('get_record', { collection: 'posts', id })).fields).toMatchObject({
      margin: 7,
      aside: { text: '<p>Edited</p>', memo: 'Between us' },
    });
    await coder.call('upload_media', { name: 'a.svg', base64: base64('<svg/>') });
  });
});

test("only the operator's key selects another site", async () => {
  const folders = [
    writeFiles(files),
    writeFiles({ 'site.json': { name: 'other', domains: ['other.example'] } }),
  ];
  const site = await startSite('sqlite', {}, { sites: folders });
  onTestFinished(site.close);
  const { call } = await connect(site.url, { 'x-apikey': key }, 'modern', '?site=other');
  expect(await call('describe_site')).toMatchObject({ name: 'other', collections: [] });

  const scoped = await makeKey(site, { scopes: ['read'] });
  await site.visitor.post('/rest/_mcp?site=other').set('x-apikey', scoped).send(list).expect(403);
  await site.visitor
    .post('/rest/_mcp')
    .set({ 'x-apikey': scoped, host: 'other.example' })
    .send(list)
    .expect(401);
});
