import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { publicPage, startSite, useSite, writeFiles, type Files } from '../../support/server.ts';
import { freshLocation, hasMongo, storeKinds } from '../../support/stores.ts';

const start: typeof startSite = async (...args) => {
  const site = await startSite(...args);
  onTestFinished(site.close);
  return site;
};

describe.each(storeKinds)('site folders on %s', (kind) => {
  describe('a folder with a mistake in it', () => {
    const site = useSite(kind, {
      'site.json': { name: 'shop' },
      'pages/index.hbs': publicPage('old'),
      'public/a.txt': 'old',
    });

    test.each<[Files, string]>([
      [{ 'pages/bad.hbs': publicPage('one\n{{#if x}}\n{{/each}}') }, 'pages/bad.hbs:'],
      [
        { 'pages/bad.hbs': Buffer.from('one\ncaf\xe9', 'latin1') },
        'pages/bad.hbs:2: This is not valid UTF-8',
      ],
      [{ 'hooks/bad.js': '\n\nCloud.get(' }, 'hooks/bad.js:3:'],
      [{ 'site.json': '{"name": "shop",\n"home": }' }, 'site.json:2: Not valid JSON'],
      [
        { 'site.json': '{"name": "shop"\n"home": "a"}' },
        'site.json:2: Not valid JSON: a comma is missing before "home".',
      ],
      [{ 'site.json': '{"name": "shop" "home": "a"}' }, 'a comma is missing before "home".'],
      [{ 'site.json': '{"name" "shop"}' }, 'Not valid JSON: invalid character'],
      [
        { 'data/c.json': '[{"a": 1\n"b": 2}]' },
        'data/c.json:2: Not valid JSON: a comma is missing before "b".',
      ],
      [{ 'site.json': { name: 'shop', timezone: 'Mars' } }, 'site.json:3: timezone: Not a known time zone'],
      [
        { 'site.json': { name: 'shop', domain: 'a.example' } },
        'site.json:3: Unrecognized key: "domain". Did you mean "domains"?',
      ],
      [{ 'site.json': { name: 'shop', domains: ['https://a.example/'] } }, 'bare host name'],
      [
        { 'collections/c.json': { fields: { a: { type: 'txet' } } } },
        'collections/c.json:4: fields.a.type: Invalid option: "txet". Did you mean "text"?',
      ],
      [{ 'collections/c.json': '\ufeff\r\n' }, 'collections/c.json: The file is empty'],
      [
        { 'collections/c.json': { $schema: './c.schema.json', feilds: {} } },
        'c.json:3: Unrecognized key: "feilds"',
      ],
      [{ 'collections/no good.json': {} }, 'cannot name a collection'],
      [
        { 'collections/c.json': { fields: { a: { required: true } } }, 'data/c.json': [{ a: 1 }, {}] },
        'data/c.json:5: a: Missing required field',
      ],
      [{ 'data/c.json': [], 'data/c.csv': 'a\n1' }, 'Keep one'],
    ])('changes nothing: %j', async (files, message) => {
      const good = {
        'site.json': { name: 'shop' },
        'pages/index.hbs': publicPage('new'),
        'public/a.txt': 'new',
      };
      const folder = writeFiles({ ...good, 'data/fine.json': [{ a: 1 }], ...files });
      await expect(site.applyFolder(folder)).rejects.toThrow(message);
      expect((await site.visitor.get('/')).text).toBe('old');
      expect((await site.visitor.get('/a.txt')).text).toBe('old');
      expect((await site.operator.get('/rest/_meta')).body).toEqual({ collections: [] });
    });
  });

  test('applies changes, renames and removals, and passes over clutter', async () => {
    const site = await start(kind, {
      'pages/a.hbs': publicPage('A'),
      'pages/b.hbs': publicPage('B'),
      'public/c.txt': 'C',
      'collections/news.json': { access: { public: ['GET'] } },
      'data/news.csv': 'n\n1\n',
    });
    for (const path of ['pages/b.hbs', 'public/c.txt', 'collections/news.json'])
      rmSync(join(site.folder, path));
    const applied = await site.change({
      'pages/a.hbs': publicPage('A', 'name: moved'),
      'pages/.a.hbs.swp': '{{',
      'public/.env': 'secret',
      'data/news.csv': 'n\n2\n',
    });

    expect(applied).toMatchObject({ changed: ['pages/a.hbs'], removed: { length: 3 } });
    for (const path of ['/a', '/b', '/c.txt', '/.env']) await site.visitor.get(path).expect(404);
    await site.visitor.get('/moved').expect(200, 'A');
    await site.visitor.get('/rest/news').expect(401);
    expect((await site.operator.get('/rest/news')).body).toMatchObject([{ n: 1 }]);
  });

  test('each folder is a site of its own, chosen by Host', async () => {
    const folderFor = (name: string, domains: string[]) =>
      writeFiles({
        'site.json': { name, domains, env: { WHO: name } },
        'pages/index.hbs': publicPage('{{db}}'),
        'public/who.txt': name,
        'data/notes.json': [{ name }],
        'hooks/main.js': `Cloud.get('/who', async (req, res) => res.json([process.env.WHO, await Cloud.kv.incr('n', 1)]));`,
      });
    const sites = [folderFor('one', []), folderFor('two', ['Two.example', 'bücher.example'])];
    const site = await start(kind, {}, { sites });

    for (const [host, name, visits] of [
      ['two.example', 'two', 1],
      ['unclaimed.example', 'one', 1],
      ['TWO.example.:8080', 'two', 2],
      ['xn--bcher-kva.example', 'two', 3],
    ] as const) {
      const get = (path: string) => site.operator.get(path).set('host', host);
      expect([(await get('/')).text, (await get('/who.txt')).text]).toEqual([name, name]);
      expect((await get('/rest/notes')).body).toMatchObject([{ name }]);
      expect((await get('/cloud/routes/who')).body).toEqual([name, visits]);
    }
    await expect(site.applyFolder(folderFor('three', ['two.example']))).rejects.toThrow(
      'belongs to the site "two"',
    );
  });

  test('a link that leads nowhere is named', async () => {
    const folder = writeFiles({ 'pages/index.hbs': 'home' });
    symlinkSync('gone.hbs', join(folder, 'pages/link.hbs'));
    await expect(start(kind, {}, { sites: [folder] })).rejects.toThrow(
      'pages/link.hbs: This is neither a file',
    );
  });

  test('two folders may not be one site', async () => {
    const sites = [1, 2].map(() => writeFiles({ 'site.json': { name: 'twin' } }));
    await expect(startSite(kind, {}, { sites })).rejects.toThrow('are both the site "twin"');
  });

  test('env is stored encrypted, and opens only with its secret', async () => {
    const location = freshLocation(kind);
    const first = await start(
      kind,
      {
        'site.json': { env: { TOKEN: 'plain-token' } },
        'hooks/main.js': `Cloud.get('/token', (req, res) => res.send(process.env.TOKEN));`,
      },
      location,
    );
    await first.close();
    for (const file of readdirSync(location.data)) {
      expect(readFileSync(join(location.data, file)).includes('plain-token')).toBe(false);
    }

    const wrong = await start(kind, {}, { ...location, sites: [], secret: 'another' });
    await wrong.visitor.get('/cloud/routes/token').expect(500);
    await expect.poll(wrong.logText).toContain('PAGEHOOK_SECRET');
    await wrong.close();
    const right = await start(kind, {}, { ...location, sites: [] });
    expect((await right.visitor.get('/cloud/routes/token')).text).toBe('plain-token');
  });
});

test.skipIf(!hasMongo)('nodes that start together make one site, and seed it once', async () => {
  const options = { ...freshLocation('mongodb'), sites: [writeFiles({ 'data/notes.json': [{ n: 1 }] })] };
  const nodes = await Promise.all([1, 2].map(() => start('mongodb', {}, options)));
  for (const node of nodes) expect((await node.operator.get('/rest/notes')).body).toHaveLength(1);
});
