import { readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { runCommand } from '../../support/process.ts';
import { key, publicPage, startSite, writeFiles, type Files } from '../../support/server.ts';
import { freshLocation, scratchFolder, storeKinds } from '../../support/stores.ts';
import { cloneOf, jsonIn, textIn, usersOf } from './support.ts';

const route = (text: string) => `Cloud.get('/x', (req, res) => res.send('${text}'));\n`;
const settings = { name: 'shop', settings: { title: 'Old', tagline: 'Old' } };
const shop = { 'site.json': settings, 'pages/index.hbs': publicPage('one'), 'public/a.txt': 'one' };

describe.each(storeKinds)('syncing a folder on %s', (kind) => {
  async function start(files: Files, options = {}) {
    const location = freshLocation(kind);
    const site = await startSite(kind, files, { ...location, ...options });
    onTestFinished(site.close);
    return {
      ...site,
      ...usersOf(site.url),
      textAt: async (path: string) => (await site.visitor.get(path)).text,
      config: () => site.parts.sites.named('shop'),
      async restart(folder = site.folder) {
        await site.close();
        return start({}, { ...location, ...options, sites: [folder] });
      },
    };
  }

  describe.each([
    { checkout: 'the folder that pulled', of: (folder: string) => folder },
    { checkout: 'a fresh clone', of: cloneOf },
  ])('from $checkout', ({ of }) => {
    test('pushing an untouched pull changes nothing', async () => {
      const site = await start({ ...shop, 'hooks/a.js': route('one'), 'collections/c.json': {} });
      await site.saveHook('a.js', route('two'));
      await site.savePage('index', 'two');
      await site.savePage('promo', 'soon gone');
      await site.changeSettings({ title: 'Two' });
      const folder = scratchFolder();
      await site.pull(folder);

      await site.saveHook('a.js', route('three'));
      await site.savePage('index', 'three');
      await site.savePage('promo');
      await site.changeSettings({ title: 'Three' });
      await site.read('POST /domain', { domain: 'client.example' });
      const before = await site.read('GET /history');

      const { output, error } = await site.push(of(folder));
      expect([error, output]).toEqual([undefined, expect.stringContaining('up to date')]);
      expect(output).toContain('hooks/a.js, pages/index.hbs, pages/promo.hbs, site.json');
      expect([await site.textAt('/'), await site.textAt('/cloud/routes/x')]).toEqual(['three', 'three']);
      expect(await site.read('GET /history')).toEqual(before);
    });

    test('site.json merges by key, and domains by entry', async () => {
      const own = { ...settings, domains: ['old.example'], env: { A: '1', GONE: '1' } };
      const site = await start({ 'site.json': own });
      await site.push(site.folder);
      await site.read('POST /domain', { domain: 'client.example' });
      await site.read('PUT /secret', { name: 'B', value: '2' });
      await site.read('PUT /flag', { name: 'sale', value: true });
      await site.changeSettings({ tagline: 'Theirs' });

      const changed = {
        ...own,
        domains: ['new.example'],
        env: { A: '3' },
        settings: { ...own.settings, title: 'New' },
      };
      expect((await site.push(writeFiles({ 'site.json': changed }, of(site.folder)))).error).toBeUndefined();
      const config = await site.config();
      expect([...config.domains].sort()).toEqual(['client.example', 'new.example']);
      expect(config).toMatchObject({ flags: { sale: true }, settings: { title: 'New', tagline: 'Theirs' } });
      expect(site.parts.registry.envOf(config)).toEqual({ A: '3', B: '2' });
    });

    test("a collection's file merges by key, and keeps the order of its fields", async () => {
      const site = await start({
        ...shop,
        'collections/c.json': { fields: { a: {}, b: {} }, access: { public: ['GET'] } },
      });
      await site.push(site.folder);
      await site.changeDefinition('c', ({ fields }) => Object.assign(fields, { a: { label: 'A' }, c: {} }));
      await site.push(
        writeFiles({ 'collections/c.json': { fields: { b: {}, a: { index: true } } } }, of(site.folder)),
      );

      const { definition } = await site.read('GET /collection', { name: 'c' });
      expect(definition).toEqual({ fields: { a: { label: 'A', index: true }, b: {}, c: {} } });
      expect(Object.keys(definition.fields)).toEqual(['b', 'c', 'a']);
    });

    test('a conflict applies nothing, and names each file and key', async () => {
      const site = await start({
        ...shop,
        'public/b.txt': 'one',
        'public/c.txt': 'one',
        'public/d.txt': 'one',
      });
      await site.push(site.folder);
      await site.savePage('index', 'theirs');
      await site.saveFile('b.txt');
      await site.saveFile('c.txt', 'theirs');
      await site.saveFile('d.txt', 'only theirs');
      await site.changeSettings({ title: 'Theirs' });
      const folder = of(site.folder);
      rmSync(join(folder, 'public/c.txt'));
      const mine = { 'pages/index.hbs': publicPage('mine'), 'public/a.txt': 'mine', 'public/b.txt': 'mine' };
      writeFiles({ ...mine, 'site.json': { name: 'shop', settings: { title: 'Mine' } } }, folder);

      expect((await site.push(folder)).error?.split('\n').slice(0, 6)).toEqual([
        'Nothing was pushed, because of these conflicts:',
        '  pages/index.hbs: changed both in the folder and on the server.',
        '  public/b.txt: changed in the folder, but removed on the server.',
        '  public/c.txt: removed from the folder, but changed on the server.',
        '  site.json (settings.title): changed both in the folder and on the server.',
        'To see the differences, run push --dry-run.',
      ]);
      expect([await site.textAt('/'), await site.textAt('/a.txt')]).toEqual(['theirs', 'one']);

      expect((await site.push(folder, { forceConflicts: true })).error).toBeUndefined();
      expect([await site.textAt('/'), await site.textAt('/d.txt')]).toEqual(['mine', 'only theirs']);
      await site.visitor.get('/c.txt').expect(404);
      expect(await site.historyOf('public/c.txt')).toEqual([undefined, 'theirs', 'one']);

      await site.push(folder, { force: true });
      expect(await site.historyOf('public/d.txt')).toEqual(['one', 'only theirs', 'one']);
    });
  });

  test('the command exits with 1 on a conflict, and a dry run prints diffs without secrets', async () => {
    const site = await start({
      'site.json': { ...settings, env: { TOKEN: 'first-secret' } },
      'hooks/a.js': route('one'),
    });
    await site.saveHook('a.js', route('theirs'));
    writeFiles(
      {
        'site.json': { ...settings, domains: ['a.example'], env: { TOKEN: 'second-secret' } },
        'hooks/a.js': route('mine'),
        'public/a.bin': Buffer.from([0, 1]),
      },
      site.folder,
    );
    const run = (...flags: string[]) =>
      runCommand(['push', site.folder, '--url', site.url, '--key', key, ...flags]);

    expect(await run()).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('\n  hooks/a.js: changed both'),
    });
    const dry = await run('--dry-run');
    expect(dry.code).toBe(1);
    expect(dry.stdout).toContain(`-${route('theirs')}+${route('mine')}`);
    expect(dry.stdout).toContain('+ domains["a.example"]');
    expect(dry.stdout).toContain('+ env.TOKEN');
    expect(dry.stdout).toContain('Would add public/a.bin');
    expect(dry.stdout).not.toMatch(/(first|second)-secret/);
    expect((await run('--dry-run', '--force')).code).toBe(0);
    expect([await site.textAt('/cloud/routes/x'), (await site.config()).domains]).toEqual(['theirs', []]);
    expect(readdirSync(site.folder)).not.toContain('.pagehook');

    expect((await run('--force')).code).toBe(0);
    expect(await site.textAt('/cloud/routes/x')).toBe('mine');
  });

  test('a dry run finds mistakes, and a push prints warnings', async () => {
    const site = await start(shop);
    writeFiles({ 'pages/b.hbs': '{{#if a}}' }, site.folder);
    expect((await site.push(site.folder, { dryRun: true })).error).toContain('pages/b.hbs:1');
    writeFiles({ 'pages/b.hbs': '\n{{#if a}}<script>{{/if}}{{x}}' }, site.folder);
    expect((await site.push(site.folder)).output).toContain('warning: pages/b.hbs:2: ');
  });

  test('fresh clones deploy one after another, but an old one undoes nothing', async () => {
    const site = await start(shop);
    const first = cloneOf(site.folder);
    const added = writeFiles({ 'public/new.txt': 'new' }, cloneOf(first));
    await site.push(added);
    expect((await site.push(cloneOf(first))).error).toContain('public/new.txt: differs');

    const retitled = { ...settings, domains: ['a.example'] };
    await site.read('PUT /flag', { name: 'sale', value: true });
    const edited = writeFiles({ 'public/a.txt': 'two', 'site.json': retitled }, cloneOf(added));
    expect((await site.push(edited)).error).toBeUndefined();
    const { error } = await site.push(cloneOf(added));
    expect(error).toContain('public/a.txt: differs');
    expect(error).toContain('site.json (domains["a.example"]): differs');

    const trimmed = cloneOf(edited);
    rmSync(join(trimmed, 'public/new.txt'));
    expect((await site.push(trimmed)).output).toContain('removed  public/new.txt');
  });

  test('a folder that has a base can go back to an earlier version', async () => {
    const site = await start(shop);
    for (const text of ['two', 'one']) await site.push(writeFiles({ 'public/a.txt': text }, site.folder));
    expect(await site.textAt('/a.txt')).toBe('one');
  });

  test("one server's base means nothing to another, and each is remembered", async () => {
    const empty = { 'site.json': { name: 'shop' } };
    const [staging, live] = [await start(empty), await start(empty)];
    const folder = writeFiles(shop);
    for (const site of [staging, live]) await site.push(folder);
    expect([await staging.textAt('/'), await live.textAt('/')]).toEqual(['one', 'one']);
    expect(jsonIn(folder, '.pagehook/sync.json').baseIds).toHaveLength(2);
    expect(textIn(folder, '.pagehook/.gitignore')).toBe('*\n');
  });

  test('a page keeps its base whatever its encoding, and may move to another file', async () => {
    const utf16 = (text: string) => Buffer.from(`\ufeff${publicPage(text)}`, 'utf16le');
    const site = await start({ ...shop, 'pages/index.hbs': utf16('one') });
    expect(
      (await site.push(writeFiles({ 'pages/index.hbs': utf16('two') }, site.folder))).error,
    ).toBeUndefined();
    renameSync(join(site.folder, 'pages/index.hbs'), join(site.folder, 'pages/index'));
    expect((await site.push(site.folder)).error).toBeUndefined();
    expect(await site.textAt('/')).toBe('two');
  });

  test("a pull brings the server's changes, and keeps local edits, comments and env", async () => {
    const written = `{\n  // Ours.\n  "name": "shop",\n  "env": { "A": "1" },\n  "settings": { "title": "Old", "tagline": "Old" }\n}\n`;
    const site = await start({
      ...shop,
      'site.json': written,
      'public/gone.txt': 'gone',
      'collections/c.json': { fields: { a: {}, c: {} } },
    });
    await site.savePage('index', 'theirs');
    await site.saveFile('gone.txt');
    await site.changeSettings({ tagline: 'Theirs' });
    await site.read('POST /domain', { domain: 'client.example' });
    await site.changeDefinition('c', (definition) => (definition.fields = { c: {}, b: {}, a: {} }));
    writeFiles({ 'public/a.txt': 'mine', 'site.json': written.replace('"Old"', '"Mine"') }, site.folder);

    const { output } = await site.pull(site.folder);
    const backups = /can be found in (.+)\.$/.exec(output)![1]!;
    expect(textIn(site.folder, 'pages/index.hbs')).toBe(publicPage('theirs'));
    expect([textIn(site.folder, 'public/gone.txt'), textIn(backups, 'public/gone.txt')]).toEqual([
      undefined,
      'gone',
    ]);
    expect(Object.keys(jsonIn(site.folder, 'collections/c.json').fields)).toEqual(['c', 'b', 'a']);
    for (const text of ['// Ours.', '"A": "1"', '"Mine"', '"Theirs"', 'client.example']) {
      expect(textIn(site.folder, 'site.json')).toContain(text);
    }
    expect((await site.push(site.folder)).output).toBe(
      '  applied  public/a.txt\n  applied  site.json\nPushed 2 changes to the site "shop".',
    );
  });

  test('a file whose name a push passes over is not removed by it', async () => {
    const site = await start(shop);
    await site.saveFile('node_modules/lib.js', 'theirs');
    await site.pull(site.folder);
    await site.push(site.folder);
    expect(await site.textAt('/node_modules/lib.js')).toBe('theirs');
  });

  test('a pull that meets a conflict writes nothing, until it is told to', async () => {
    const site = await start(shop);
    await site.savePage('index', 'theirs');
    await site.saveFile('a.txt', 'theirs');
    writeFiles({ 'public/a.txt': 'mine' }, site.folder);

    expect((await site.pull(site.folder)).error).toContain('public/a.txt: changed both');
    expect((await site.pull(site.folder, { dryRun: true })).output).toMatch(/-mine\n.*\n\+theirs/);
    expect(textIn(site.folder, 'pages/index.hbs')).toBe(publicPage('one'));

    const { output } = await site.pull(site.folder, { forceConflicts: true });
    const backups = /can be found in (.+)\.$/.exec(output)![1]!;
    expect([textIn(site.folder, 'public/a.txt'), textIn(backups, 'public/a.txt')]).toEqual([
      'theirs',
      'mine',
    ]);
  });

  test('a served folder wins a conflict with a warning, and the server starts', async () => {
    const own = { ...settings, domains: ['a.example', 'b.example'] };
    const site = await start({ ...shop, 'site.json': own, 'collections/c.json': { fields: { n: {} } } });
    await site.saveFile('a.txt', 'theirs');
    await site.savePage('/news/:slug', 'theirs');
    await site.read('POST /domain', { domain: 'client.example' });
    await site.read('PUT /domain/canonical', { domain: 'b.example' });
    await site.changeDefinition('c', ({ fields }) => (fields.n.default = 'text'));
    writeFiles(
      {
        'site.json': { ...own, domains: ['a.example'] },
        'public/a.txt': 'mine',
        'pages/news.hbs': publicPage('mine', 'name: /news/:id'),
        'collections/c.json': { fields: { n: { type: 'number' } } },
      },
      site.folder,
    );

    const again = await site.restart();
    expect([await again.textAt('/a.txt'), await again.textAt('/news/1')]).toEqual(['mine', 'mine']);
    expect((await again.config()).domains).toEqual(['a.example', 'client.example']);
    for (const subject of [
      'public/a.txt: changed both',
      'site.json (canonical)',
      'pages/news/_slug.hbs',
      'collections/c.json: Merged',
    ]) {
      await expect.poll(again.logText).toContain(subject);
    }
    expect(await again.historyOf('public/a.txt')).toEqual(['mine', 'theirs', 'one']);
  });

  test('a pull into the served folder does not undo later edits at the next start', async () => {
    const site = await start(shop);
    await site.changeSettings({ title: 'Two' });
    await site.pull(site.folder);
    await site.changeSettings({ title: 'Three' });
    const pulled = jsonIn(site.folder, 'site.json');
    writeFiles({ 'site.json': { ...pulled, locale: 'fr' } }, site.folder);
    expect(await (await site.restart()).config()).toMatchObject({
      locale: 'fr',
      settings: { title: 'Three' },
    });
  });

  const staff = {
    'collections/staff.json': { fields: { name: {}, salary: { hidden: true } }, access: { public: ['GET'] } },
    'data/staff.json': [{ name: 'Ann', salary: 41_000 }],
  };

  test('a collection that was deleted stays deleted, and comes back only with its definition', async () => {
    const site = await start({ ...shop, ...staff });
    await site.read('DELETE /collection', { name: 'staff' });
    const again = await site.restart();
    await again.push(cloneOf(site.folder));
    expect(await again.read('GET /collections')).toEqual([]);

    await again.push(writeFiles({ 'data/staff.json': [{ name: 'Bo', salary: 42_000 }] }, site.folder));
    const { body } = await again.visitor.get('/rest/staff').expect(200);
    expect([body[0].name, body[0].salary]).toEqual(['Bo', undefined]);
  });

  test.each([
    ['renamed', { name: {}, pay: { hidden: true } }],
    ['removed', { name: {} }],
  ])('a hidden field that is %s stays hidden until its values are erased', async (_how, fields) => {
    const site = await start({ ...shop, ...staff });
    const definition = { ...staff['collections/staff.json'], fields };
    const { output } = await site.push(writeFiles({ 'collections/staff.json': definition }, site.folder));
    expect(output).toContain('The hidden field "salary" stays defined');
    const [record] = (await site.visitor.get('/rest/staff').expect(200)).body;
    expect(record).not.toHaveProperty('salary');

    const removeInAdmin = () => site.changeDefinition('staff', (saved) => delete saved.fields.salary);
    await removeInAdmin();
    expect(await site.textAt('/rest/staff')).not.toContain('41000');
    await site.operator
      .patch(`/rest/staff/${record._id}`)
      .send({ $unset: { salary: 1 } })
      .expect(200);
    await removeInAdmin();
    expect((await site.read('GET /collection', { name: 'staff' })).definition.fields).toEqual(fields);
  });
});
