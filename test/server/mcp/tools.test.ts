import { describe, expect, onTestFinished, test } from 'vitest';
import { signIn } from '../../support/admin.ts';
import { key, startSite, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';
import { agentWith, files } from './client.ts';

describe.each(storeKinds)('MCP tools on %s', (kind) => {
  const site = useSite(kind, files);
  const read = async (path: string) => (await site.operator.get(path).expect(200)).body;
  const editor = (name?: string) => agentWith(site, ['read', 'draft', 'publish', 'delete'], name);
  async function actionsOf(by: string) {
    const entries: { via: string; action: string }[] = await read(`/rest/_audit?by=${by}`);
    expect(new Set(entries.map(({ via }) => via))).toEqual(new Set(['mcp']));
    return entries.map(({ action }) => action).reverse();
  }

  test('a post is drafted, previewed, published, unpublished and deleted, and each write is audited', async () => {
    const { call, fail } = await editor('Writer');
    const first = await call('save_draft', { collection: 'posts', fields: { body: 'Fresh **bread**' } });
    const post = { collection: 'posts', id: first.id };
    expect(await fail('publish_record', { ...post, version: first.version })).toContain('\ntitle: ');

    const second = await call('save_draft', {
      ...post,
      version: first.version,
      fields: { title: 'Bakery' },
      previewLink: true,
    });
    const html = '<h1>Bakery</h1><p>Fresh <strong>bread</strong></p>';
    expect(await call('preview_page', { record: post })).toMatchObject({
      address: '/posts/bakery',
      text: html,
    });
    expect(await (await fetch(second.previewLink)).text()).toContain(html);
    expect((await call('preview_page', { address: '/posts/bakery' })).text).toBe('');
    expect((await call('find_records', { collection: 'posts', status: 'draft' })).items).toMatchObject([
      { status: 'draft', record: { _id: post.id } },
    ]);

    expect(await fail('save_draft', { ...post, fields: {} })).toContain('needs both `id` and `version`');
    expect(await fail('save_draft', { ...post, id: 'gone', version: '1.0', fields: {} })).toContain('"gone"');
    const stale = { ...post, version: first.version };
    expect(await fail('save_draft', { ...stale, fields: { title: 'Late' } })).toContain('Call get_record');
    for (const name of ['publish_record', 'delete_record'])
      expect(await fail(name, stale)).toContain('Call get_record');

    const live = await call('publish_record', { ...post, version: second.version });
    await site.visitor.get('/posts/bakery').expect(200, html);
    const hidden = await call('publish_record', { ...post, version: live.version, action: 'unpublish' });
    await site.visitor.get('/posts/bakery').expect(200, '');
    const scheduled = await call('publish_record', {
      ...post,
      version: hidden.version,
      at: '2999-01-01T09:00',
    });
    expect(scheduled).toMatchObject({ status: 'scheduled', schedules: [{ at: '2999-01-01T09:00:00.000Z' }] });
    await call('delete_record', { ...post, version: scheduled.version });
    expect(await read('/rest/posts/_trash')).toMatchObject([{ _id: post.id, _trash: { by: 'Writer' } }]);
    expect(await actionsOf('Writer')).toEqual(
      ['draft', 'draft', 'publish', 'unpublish', 'schedule', 'delete'].map((action) => `record.${action}`),
    );
  });

  test('a draft overwrites a change to the live record only once that was read', async () => {
    const { call, fail } = await editor();
    const post = {
      collection: 'posts',
      id: (await site.operator.post('/rest/posts').send({ title: 'A' })).body._id,
    };
    const opened = await call('get_record', post);
    const { version } = await call('save_draft', {
      ...post,
      version: opened.version,
      fields: { title: 'B' },
    });
    await site.operator.patch(`/rest/posts/${post.id}`).send({ title: 'C' }).expect(200);
    expect(await fail('publish_record', { ...post, version })).toContain('since the draft began, in title');
    const { fields, publishedVersion } = await call('get_record', { ...post, published: true });
    expect(fields.title).toBe('C');
    await call('publish_record', { ...post, version, publishedVersion });
    expect((await read(`/rest/posts/${post.id}`)).title).toBe('B');
  });

  test('a collection without history still keeps what an agent replaces or deletes', async () => {
    const { call, fail } = await editor('Clerk');
    const { id, version } = await call('save_record', { collection: 'notes', fields: { text: 'one' } });
    const note = { collection: 'notes', id };
    const next = await call('save_record', { ...note, version, fields: { text: 'two' } });
    expect(await fail('save_record', { ...note, version, fields: { text: 'late' } })).toContain(
      'Call get_record',
    );
    expect(await fail('save_record', { collection: 'notes', fields: { rank: 'high' } })).toContain('rank: ');
    expect(await fail('save_record', { collection: 'notes', fields: {}, feilds: {} })).toContain('feilds');
    expect(await fail('find_records', { collection: 'notes', query: { $distinct: 'text' } })).toContain(
      '$distinct',
    );
    expect(await fail('save_record', { collection: 'posts', fields: {} })).toContain('Call save_draft');
    expect(JSON.stringify(await read(`/rest/notes/${id}/_history`))).toMatch(/"two".*"one"/);
    await call('delete_record', { ...note, version: next.version });
    expect(await read('/rest/notes/_trash')).toMatchObject([{ text: 'two' }]);
    expect(await actionsOf('Clerk')).toEqual(['record.create', 'record.update', 'record.delete']);
  });

  test.each([[[]], [['code']]] as const)(
    'rich text is converted and sanitized at any depth, with %j',
    async (more) => {
      const { call } = await agentWith(site, ['read', 'draft', ...more]);
      const old = { _type: 'prose', text: 'Stored *as is* <script>widget()</script>' };
      const { _id: id } = (await site.operator.post('/rest/posts').send({ title: '*T*', sections: [old] }))
        .body;
      const post = { collection: 'posts', id };
      const { version, fields } = await call('get_record', post);
      const saved = await call('save_draft', {
        ...post,
        version,
        fields: {
          body: '## Hi\n\n[x](javascript:alert(1)) <script>alert(1)</script>',
          aside: { text: '<p onclick="x()">*kept*</p>\n\n    <p>indented</p>' },
          sections: [...fields.sections, { _type: 'prose', text: '_new_' }],
        },
      });
      expect(saved.warnings.join()).toContain('<script>');
      await call('save_draft', {
        ...post,
        version: saved.version,
        fields: { $push: { sections: { _type: 'prose', text: '`pushed`' } } },
      });
      expect((await call('get_record', post)).fields).toMatchObject({
        title: '*T*',
        body: '<h2>Hi</h2>\n<p><a>x</a> </p>',
        aside: { text: '<p>*kept*</p>\n\n    <p>indented</p>' },
        sections: [old, { text: '<p><em>new</em></p>' }, { text: '<p><code>pushed</code></p>' }],
      });
    },
  );

  test('Markdown is converted even if it begins and ends with a tag', async () => {
    const { call } = await editor();
    for (const [body, stored] of [
      ['<b>Note:</b> *see* <i>this</i>', '<p><b>Note:</b> <em>see</em> <i>this</i></p>'],
      ['<img src="/a.png">\n\n## Hi\n\n<hr>', '<img src="/a.png"><h2>Hi</h2><hr>'],
      [
        '<p>*a*</p>\n<img src="/a.png">\n<ul><li>_b_</ul>',
        '<p>*a*</p><img src="/a.png"><ul><li>_b_</li></ul>',
      ],
    ]) {
      const { id } = await call('save_record', { collection: 'notes', fields: { body } });
      expect((await read(`/rest/notes/${id}`)).body.replaceAll('\n', '')).toBe(stored);
    }
  });

  test('one block is changed by its path, and a slip in a name does not pass unnoticed', async () => {
    const { call, fail } = await editor();
    const sections = ['a', 'b'].map((text) => ({ _type: 'prose', text }));
    const fields = { titel: 'x', sections };
    const { id, version, warnings } = await call('save_draft', { collection: 'posts', fields });
    expect(warnings).toEqual([expect.stringMatching(/"titel" was stored.*Did you mean "title"/)]);
    const post = { collection: 'posts', id };
    const change = { 'sections.1.text': '*c*' };
    expect(await fail('save_draft', { ...post, version, fields: change })).toContain('Send {"$set"');
    expect(await call('save_draft', { ...post, version, fields: { $set: change } })).not.toHaveProperty(
      'warnings',
    );
    expect((await call('get_record', post)).fields.sections).toMatchObject([
      { text: '<p>a</p>' },
      { text: '<p><em>c</em></p>' },
    ]);
  });

  test('a record is translated', async () => {
    const { call } = await editor();
    const collection = 'guides';
    const { id } = await call('save_record', { collection, fields: { title: 'Bread' } });
    const { _group } = (await call('get_record', { collection, id })).fields;
    await call('save_record', { collection, fields: { title: 'Pain', _locale: 'fr', _group } });
    expect((await call('find_records', { collection, query: { _locale: 'fr' } })).items).toMatchObject([
      { record: { title: 'Pain', _group: id } },
    ]);
  });

  test('long lists and long records come in parts that add up to the whole', async () => {
    const { call } = await editor();
    const notes = Array.from({ length: 150 }, (_, rank) => ({
      rank,
      text: 'parcel '.repeat(40),
      body: 'x'.repeat(300),
    }));
    await site.operator.post('/rest/notes').send(notes).expect(201);
    const query = { collection: 'notes', search: 'parcel', order: { rank: 1 }, max: 200 };
    const ranks: number[] = [];
    for (let skip: number | undefined = 0; skip !== undefined;) {
      const page = await call('find_records', { ...query, skip });
      expect(page.items.length).toBeLessThan(150);
      for (const { record } of page.items) ranks.push(record.rank);
      skip = page.nextSkip;
    }
    expect(ranks).toEqual(notes.map(({ rank }) => rank));
    expect(
      await call('find_records', { ...query, query: { rank: { $gt: 5 } }, fields: ['rank'], max: 1 }),
    ).toEqual({
      items: [{ status: 'published', record: { _id: expect.any(String), rank: 6 } }],
      nextSkip: 1,
    });

    const text = '"😀'.repeat(30_000);
    const { id } = await call('save_record', { collection: 'notes', fields: { text } });
    let json = '';
    for (let offset: number | undefined = 0; offset !== undefined;) {
      const part = await call('get_record', { collection: 'notes', id, offset });
      json += part.text;
      offset = part.nextOffset;
    }
    expect(JSON.parse(json)).toEqual({ text });
  });

  test('a file is uploaded as base64, and found again', async () => {
    const { call, fail } = await editor('Uploader');
    const bytes = Buffer.alloc(300_000, 'menu');
    const file = await call('upload_media', {
      name: 'menu.pdf',
      base64: bytes.toString('base64'),
      alt: 'Spring',
    });
    expect(file).toMatchObject({ type: 'application/pdf', size: bytes.length, alt: 'Spring' });
    expect(bytes.equals(Buffer.from(await (await fetch(site.url + file.url)).arrayBuffer()))).toBe(true);
    expect(await call('find_media', { search: 'spring' })).toEqual({ items: [file], total: 1 });
    for (const base64 of ['data:text/plain;base64,QQ==', 'QUJDR', 'QQ==QQ==', ' '])
      expect(await fail('upload_media', { name: 'a.txt', base64 })).toContain('not base64');
    expect(await actionsOf('Uploader')).toContain('media.upload');
  });

  test('a page is previewed, drafted, published and checked', async () => {
    const { call, fail } = await agentWith(site, ['code'], 'Designer');
    const page = { name: 'about', public: true };
    expect(await call('preview_template', { ...page, source: 'a{{"b"}}c', address: '/about' })).toMatchObject(
      { status: 200, text: 'ac' },
    );
    expect(await fail('save_page', { ...page, source: 'ok\n{{#if}', as: 'published' })).toContain('about:2:');
    const draft = await call('save_page', {
      ...page,
      source: 'About <a href="/nowhere">us</a>',
      as: 'draft',
    });
    await site.visitor.get('/about').expect(404);
    expect((await call('preview_template', { name: 'about', address: '/about' })).text).toContain('About');
    expect(await fail('save_page', { ...page, source: 'Other', as: 'published' })).toContain(
      'send its version',
    );

    const live = await call('save_page', { name: 'about', version: draft.version, as: 'published' });
    await site.visitor.get('/about').expect(200, /About/);
    expect(
      await fail('save_page', { ...page, source: 'Late', version: draft.version, as: 'published' }),
    ).toContain('Call read_source');
    expect(await call('read_source', { kind: 'page', name: 'about' })).toEqual({
      ...live,
      file: 'pages/about.hbs',
      firstLine: expect.any(Number),
      text: expect.stringContaining('About'),
    });
    const file = 'pages/post.hbs';
    const routed = await call('read_source', { kind: 'page', name: file });
    expect(routed.name).toBe('/posts/:slug');
    expect(files[file].split('\n')[routed.firstLine - 1]).toBe(routed.text);
    expect(await fail('save_page', { name: file, source: '', as: 'published' })).toContain('is a file');
    expect(await fail('read_source', { kind: 'page', name: 'abuot' })).toContain('Did you mean "about"?');
    expect((await call('read_source', { kind: 'collection', name: 'ledger' })).text).toContain(
      '"editors": false',
    );
    expect((await call('check_site')).findings).toContainEqual(
      expect.objectContaining({ file: 'pages/about.hbs', message: expect.stringContaining('/nowhere') }),
    );

    const { api } = await signIn(site);
    expect((await api('GET /page/history', { name: 'about' })).body).toMatchObject([{ author: 'Designer' }]);
    expect(await actionsOf('Designer')).toEqual(['page.draft', 'page.save']);
  });

  test('a hook is saved, and its output is read in the log without secrets', async () => {
    const { call, fail } = await agentWith(site, ['code'], 'Coder');
    const hook = (reply: string) => ({
      name: 'ping.js',
      source: `Cloud.get('/ping', (req, res) => { console.log('pinged', process.env.TOKEN); res.json('${reply}'); });`,
    });
    const { version } = await call('save_hook', hook('one'));
    expect(await fail('save_hook', hook('blind'))).toContain('send its version');
    expect(await fail('save_hook', { name: 'ping.js', source: '\nconst = ;', version })).toContain(
      'hooks/ping.js:2',
    );
    expect(await fail('save_hook', { name: '../ping.js', source: '' })).toContain('name: ');
    await call('save_hook', { ...hook('two'), version });
    expect(await fail('save_hook', { ...hook('late'), version })).toContain('Call read_source');
    await site.visitor.get('/cloud/routes/ping').expect(200, '"two"');

    expect(await call('read_source', { kind: 'hook' })).toEqual({ items: [{ name: 'ping.js' }] });
    for (const name of ['ping.js', 'hooks/ping.js'])
      expect((await call('read_source', { kind: 'hook', name })).text).toBe(hook('two').source);
    await expect
      .poll(async () => (await call('read_log', { text: 'pinged' })).lines[0]?.text)
      .toContain('pinged [redacted]');
    const { lines, nextBefore } = await call('read_log', { max: 1 });
    expect(nextBefore).toBe(lines[0]._id);
    expect(await actionsOf('Coder')).toEqual(['hook.save', 'hook.save']);
  });
});

test.each(storeKinds)(
  'a record or a draft that is saved while it is being deleted stays, on %s',
  async (kind) => {
    // The trigger stands for someone who saves once, after the version was checked and before the commit.
    const site = await startSite(kind, {
      'site.json': { settings: { allowHosts: ['127.0.0.1'] } },
      'collections/posts.json': { drafts: true },
      'hooks/collections/posts.js': `const seen = new Set();
      async function beforeDELETE({ body: { _id, saveAt } }, res) {
        const headers = { 'x-apikey': '${key}', 'content-type': 'application/json' };
        if (!seen.has(_id)) await fetch(saveAt + _id, { method: 'PATCH', headers, body: '{"title": "New"}' });
        seen.add(_id);
        res.end();
      }`,
    });
    onTestFinished(site.close);
    const { call, fail } = await agentWith(site, ['read', 'delete']);
    for (const below of ['', '_drafts/']) {
      const { body } = await site.operator
        .post('/rest/posts')
        .send({ saveAt: `${site.url}/rest/posts/${below}` });
      const post = { collection: 'posts', id: body._id };
      const { version } = await call('get_record', post);
      expect(await fail('delete_record', { ...post, version })).toContain('Call get_record');
      const latest = await call('get_record', post);
      expect(latest.fields.title).toBe('New');
      await call('delete_record', { ...post, version: latest.version });
      expect(await fail('get_record', post)).toContain(post.id);
    }
  },
);
