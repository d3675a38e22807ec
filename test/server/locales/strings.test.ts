import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, useSite, writeFiles } from '../../support/server.ts';
import { scratchFolder, storeKinds } from '../../support/stores.ts';
import { jsonIn, textIn, usersOf } from '../site-folder/support.ts';

describe.each(storeKinds)('editing strings, on %s', (kind) => {
  const english = {
    nav: { home: 'Home', about: 'About' },
    items: { one: 'An item', other: 'Items' },
    env: 'Nature',
  };
  const site = useSite(kind, { 'site.json': { name: 'theatre' } });
  const folder = writeFiles({
    'site.json': { name: 'theatre', locales: ['en', 'fr'] },
    'locales/en.json': english,
    'locales/fr.json': '{\n  // The menu\n  "nav": { "home": "Accueil" },\n  "items": "Articles"\n}\n',
    'pages/index.hbs': publicPage(
      '{{t "nav.home"}}|{{t "nav.about"}}|{{t "items" count=1}}|{{t "seats.left" count=2}}',
    ),
  });
  const editor = useAdminApi(site, 'editor');
  const save = async (changes: [key: string, from: string, to: string][], version?: string) =>
    editor.api('PATCH /strings', {
      version: version ?? (await editor.read('GET /strings')).version,
      changes: changes.map(([key, from, to]) => ({ locale: 'fr', key, from, to })),
    });

  test("an editor's strings reach the site at once, and survive a push", async () => {
    const { push, pull, historyOf } = usersOf(site.url);
    expect((await push(folder)).error).toBeUndefined();
    await site.visitor.get('/fr/').expect('Accueil|About|Articles|seats.left');
    expect((await editor.read('GET /strings')).texts.slice(0, 5)).toEqual([
      { key: 'nav.home', group: 'Nav', label: 'Home', isPlural: false },
      { key: 'nav.about', group: 'Nav', label: 'About', isPlural: false },
      { key: 'items', group: 'General', label: 'Items', isPlural: true },
      { key: 'env', group: 'General', label: 'Env', isPlural: false },
      { key: 'seats.left', group: 'Seats', label: 'Left', isPlural: true },
    ]);

    const saved = await save([
      ['nav.about', '', '<script>'],
      ['items.one', '', 'Un article'],
      ['seats.left.other', '', '{count} places'],
    ]);
    expect(saved.status).toBe(200);
    await site.visitor.get('/fr/').expect('Accueil|&lt;script&gt;|Un article|2 places');

    writeFiles(
      { 'locales/fr.json': textIn(folder, 'locales/fr.json')!.replace('Accueil', 'Maison') },
      folder,
    );
    expect((await push(folder)).error).toBeUndefined();
    await site.visitor.get('/fr/').expect('Maison|&lt;script&gt;|Un article|2 places');
    expect(await historyOf('locales/fr.json')).toHaveLength(3);

    await pull(folder);
    expect(textIn(folder, 'locales/fr.json')).toMatch(/\/\/ The menu.*"about": "<script>"/s);
    const fresh = scratchFolder();
    await pull(fresh);
    expect(jsonIn(fresh, 'site.json').locales).toEqual(['en', 'fr']);
    expect(jsonIn(fresh, 'locales/en.json')).toEqual(english);
    expect(jsonIn(fresh, 'locales/fr.json')).toEqual({
      nav: { home: 'Maison', about: '<script>' },
      items: { one: 'Un article', other: 'Articles' },
      seats: { left: { other: '{count} places' } },
    });
  });

  test('a string that both sides changed is a conflict', async () => {
    const { push, pull } = usersOf(site.url);
    await save([['nav.home', 'Maison', 'Entrée']]);
    writeFiles({ 'locales/fr.json': textIn(folder, 'locales/fr.json')!.replace('Maison', 'Foyer') }, folder);
    expect((await push(folder)).error).toContain('locales/fr.json (nav.home): changed both');
    await site.visitor.get('/fr/').expect(/^Entrée/);
    await pull(folder, { force: 'conflicts' });
  });

  test('two editors conflict only over the same string', async () => {
    const { version } = await editor.read('GET /strings');
    expect((await save([['nav.home', 'Entrée', 'Un']], version)).status).toBe(200);
    expect((await save([['env', '', 'Deux']], version)).status).toBe(200);
    expect((await save([['nav.home', 'Entrée', 'Trois']], version)).body.name).toBe('StaleError');
    expect((await save([['__proto__.x', '', 'Quatre']])).status).toBe(400);
  });

  test('a revision can be restored', async () => {
    const { read } = usersOf(site.url);
    const { revisions } = await read('GET /history', { path: 'locales/fr.json' });
    await read('POST /history/restore', { id: revisions.at(-1).id });
    expect((await site.visitor.get('/fr/')).text).toBe('Accueil|About|Articles|seats.left');
  });

  test.each([
    ['{\n"a": {\n"b": 1}}', 'locales/en.json:3: a.b: Must be text'],
    ['{"a.b": "x", "a": {"b": "y"}}', 'written twice'],
    ['["a"]', 'must hold an object'],
    ['{"a": ', 'locales/en.json:1'],
  ])('the file %j is refused', async (text, message) => {
    expect((await usersOf(site.url).push(writeFiles({ 'locales/en.json': text }, folder))).error).toContain(
      message,
    );
  });

  test('the languages outlast other changes of the settings, and can be taken away', async () => {
    const { read } = usersOf(site.url);
    await read('PUT /flag', { name: 'beta', value: true });
    const {
      value: { locales, ...others },
      version,
    } = await read('GET /settings');
    expect(locales).toEqual(['en', 'fr']);
    await read('PUT /settings', { ...others, version });
    await site.visitor.get('/fr/').expect(404);
  });
});
