import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { siteTable } from '../../../data/store/tables.ts';
import { useAdminApi } from '../../support/admin.ts';
import { publicPage, startSite, useSite, writeFiles, type Files } from '../../support/server.ts';
import { scratchFolder, storeKinds } from '../../support/stores.ts';
import { cloneOf, jsonIn, textIn, usersOf } from '../site-folder/support.ts';
import { answerAt } from './support.ts';

const rulesOf = (pairs: Record<string, string>) => Object.entries(pairs).map(([from, to]) => ({ from, to }));

describe('matching', () => {
  const rules = [
    ...rulesOf({
      '/old/*': '/new/*',
      '/old/:name': '/one/:name',
      '/old/exact': '/exact?ref=old#top',
      '/old/:name.html': '/html/:name',
      '/about': '/never',
      '/café': '/кафе',
      '/aB': '/first',
      '/Ab': '/second',
      '/root/*': '/*',
      '/before/*': '/:splat/after',
      '/go/:where': '/:where',
      '/out/*': 'https://example.org/*',
      '/wiki/Help%3AContents': 'https://example.org/Category:Help',
      '/docs/*': '/docs/start',
      '/?p=12': '/twelve',
      '/play.php?id=:id': '/plays/:id',
      '/media/brochure.pdf': '/brochure.pdf',
      '/hook/old': '/hook/new',
      '/rest/gone/*': '/never',
      '/fr/seul': '/only',
      '/x/:a/1': '/y/:a/1',
      '/y/2/:b': '/x/2/:b',
    }),
    { from: '/sale', to: '/shop', status: 302 },
    { from: '/send', to: '/post', status: 308 },
  ];
  const site = useSite('sqlite', {
    'site.json': { locales: ['en', 'fr'] },
    'pages/index.hbs': publicPage('home'),
    'pages/about.hbs': publicPage('about'),
    'pages/404.hbs': publicPage('missing'),
    'hooks/a.js':
      "import { app } from 'codehooks-js'; app.auth('/hook/*', (req, res, next) => next()); app.get('/hook/:name', (req, res) => res.status(404).end());",
    'redirects.json': rules,
  });
  const { api, read } = useAdminApi(site, 'editor');

  test.each([
    ['/old/a/b/', '301 /new/a/b/'],
    ['/old', '301 /new/'],
    ['/OLD/Name/', '301 /one/Name'],
    ['/old/name.html', '301 /html/name'],
    ['/old/exact?a=1&ref=x&a=%20', '301 /exact?ref=old&a=1&a=%20#top'],
    ['/about', '200'],
    ['/nothing', '404'],
    ['/CAF%C3%89', '301 /%D0%BA%D0%B0%D1%84%D0%B5'],
    ['/cafe%CC%81/', '301 /%D0%BA%D0%B0%D1%84%D0%B5'],
    ['/aB', '301 /first'],
    ['/Ab', '301 /second'],
    ['/sale', '302 /shop'],
    ['/wiki/Help:Contents', '301 https://example.org/Category:Help'],
    ['/docs/a', '301 /docs/start'],
    ['/docs/start', '404'],
    ['/?utm=1&p=12', '301 /twelve?utm=1'],
    ['/?p=13', '200'],
    ['/play.php?id=a%2Fb', '301 /plays/a%2Fb'],
    ['/play.php', '404'],
    ['/media/brochure.pdf', '301 /brochure.pdf'],
    ['/hook/old', '301 /hook/new'],
    ['/rest/gone/a/b/c/d/e', expect.stringMatching(/^40\d$/)],
    ['/fr/sale', '302 /fr/shop'],
    ['/fr/?p=12', '301 /fr/twelve'],
    ['/fr/seul', '301 /only'],
    ['/x/2/1', '404'],
    ['/root//example.org', '301 /example.org'],
    ['/root/\\example.org', '301 /%5Cexample.org'],
    ['/root/%09/example.org', '301 /%09/example.org'],
    ['/root/%2E%2E/a', '404'],
    ['/before', '301 /after'],
    ['/go/%2Fexample.org', '301 /%2Fexample.org'],
    ['/go/a%0D%0ASet-Cookie:b', '301 /a%0D%0ASet-Cookie%3Ab'],
    ['/out/@host?apikey=secret&a=1', '301 https://example.org/%40host?a=1'],
  ])('%s is %s', async (path, expected) => {
    expect(await answerAt(site, path)).toEqual(expected);
  });

  test('only 307 and 308 apply to a post, and no redirect may be cached', async () => {
    await site.visitor
      .post('/send')
      .expect(308)
      .expect('Cache-Control', /no-store/);
    expect((await site.visitor.post('/sale')).status).toBe(404);
  });

  test('a cached page and a cached 404 give way to a new rule, and come back without it', async () => {
    for (const [from, before] of [
      ['/?p=7', '200'],
      ['/later', '404'],
    ]) {
      for (let visit = 0; visit < 3; visit++) expect(await answerAt(site, from)).toBe(before);
      await read('PUT /redirect', { from, to: '/about' });
      expect(await answerAt(site, from)).toBe('301 /about');
      await read('DELETE /redirect', { from });
      expect(await answerAt(site, from)).toBe(before);
    }
  });

  test.each([
    ['/shop', '/sale', 'to', '/sale → /shop → /sale'],
    ['/self', '/self', 'to', '/self → /self'],
    ['/new/*', '/old/*', 'to', 'loop'],
    ['/grow/*', '/grow/more/*', 'to', '/grow/* → /grow/more/*'],
    ['/fr/shop', '/fr/sale', 'to', '/fr/shop → /fr/sale → /fr/shop'],
    ['/sale/', '/a', 'from', 'already redirects to /shop'],
    ['a', '/a', 'from', 'begins with one slash'],
    ['/a/*/b', '/a', 'from', 'whole last part'],
    ['/a', '//example.org', 'to', 'Give a path'],
    ['/a', '/\\example.org', 'to', 'backslash'],
    ['/a', 'javascript:alert(1)', 'to', 'Give a path'],
    ['/a/*', 'https://example.org*', 'to', 'Give a path'],
    ['/a/:b', '/c/:d', 'to', 'no :d'],
  ])('%s to %s is refused', async (from, to, field, message) => {
    const { body } = await api('PUT /redirect', { from, to });
    expect(body.list).toEqual([{ field, message: [expect.stringContaining(message), 'INVALID'] }]);
  });
});

describe.each(storeKinds)('redirects.json on %s', (kind) => {
  async function start(files: Files) {
    const site = await startSite(kind, { 'site.json': { name: 'shop' }, ...files });
    onTestFinished(site.close);
    return { ...site, ...usersOf(site.url) };
  }

  test("a developer's and an editor's rules merge, and every version is kept", async () => {
    const text =
      '[\n  // Printed on posters\n  { "from": "/a", "to": "/1", "note": "mine" },\n  { "from": "/b", "to": "/2" }\n]\n';
    const site = await start({ 'redirects.json': text });
    const folder = cloneOf(site.folder);
    await site.push(folder);
    await site.read('PUT /redirect', { from: '/editor', to: '/3' });

    writeFiles({ 'redirects.json': text.replace('"/b"', '"/c"') }, folder);
    expect((await site.push(folder)).error).toBeUndefined();
    const answers = () => Promise.all(['/b', '/c', '/editor'].map((path) => answerAt(site, path)));
    expect(await answers()).toEqual(['404', '301 /2', '301 /3']);

    await site.pull(folder);
    expect(textIn(folder, 'redirects.json')).toMatch(/Printed on posters.*"mine".*"\/editor"/s);
    const fresh = scratchFolder();
    await site.pull(fresh);
    expect(
      jsonIn(fresh, 'redirects.json')
        .map(({ from }: any) => from)
        .sort(),
    ).toEqual(['/a', '/c', '/editor']);

    await site.read('PUT /redirect', { from: '/c', to: '/theirs', replaces: '/c' });
    writeFiles({ 'redirects.json': textIn(folder, 'redirects.json')!.replace('"/2"', '"/ours"') }, folder);
    expect((await site.push(folder)).error).toContain('redirects.json (["/c"].to): changed both');
    await site.pull(folder, { forceConflicts: true });

    await site.read('PUT /redirect', { from: '/b', to: '/4' });
    rmSync(join(folder, 'redirects.json'));
    expect((await site.push(folder)).error).toBeUndefined();
    expect(await answers()).toEqual(['301 /4', '404', '404']);

    const { revisions } = await site.read('GET /history', { path: 'redirects.json' });
    await site.read('POST /history/restore', { id: revisions.at(-1).id });
    expect(await answers()).toEqual(['301 /2', '404', '404']);
  });

  test("a push is refused for a mistake, or for a loop with an editor's rule", async () => {
    const site = await start({});
    await site.read('PUT /redirect', { from: '/b', to: '/a' });
    const push = async (rules: object[]) =>
      (await site.push(writeFiles({ 'redirects.json': rules }, site.folder))).error;
    expect(await push(rulesOf({ '/a': '/b' }))).toMatch(
      /redirects.json: .* loop: (\/a → \/b → \/a|\/b → \/a → \/b)/,
    );
    expect(await push(rulesOf({ '/x': '/y' }))).toBeUndefined();
    expect(await push(rulesOf({ '/c': '/d', '/c/': '/e' }))).toContain(
      'redirects.json:6: Redirect 2: /c/ is redirected already',
    );
    expect(await push([{ from: '/c', to: '/d', status: 200 }])).toContain(
      'redirects.json:2: Redirect 1: "status"',
    );
    expect(await answerAt(site, '/c')).toBe('404');
  });

  test("a site's own file and collection of that name are left alone", async () => {
    const own = [{ source: '/a', destination: '/b' }];
    const site = await start({
      'redirects.json': own,
      'public/redirects.json': own,
      'data/redirects.json': rulesOf({ '/a': '/b' }),
    });
    await site.read('PUT /redirect', { from: '/editor', to: '/1' });
    expect([(await site.push(site.folder)).error, (await site.pull(site.folder)).error]).toEqual([
      undefined,
      undefined,
    ]);
    expect(jsonIn(site.folder, 'redirects.json')).toEqual(own);
    expect(site.logText()).toContain('redirects.json: The file was ignored');
    await site.visitor.get('/redirects.json').expect(200, own);
    expect([await answerAt(site, '/a'), await answerAt(site, '/editor')]).toEqual(['404', '301 /1']);

    const warningsFor = async (file: Files[string]) =>
      (await site.change({ 'redirects.json': file })).warnings;
    for (const [file, reason] of [
      [rulesOf({ old: 'new' }), 'begins with one slash'],
      [[{ from: '/a', to: '/b', status: 200 }], '"status"'],
      ['/a /b 301', "not in Pagehook's format"],
    ] satisfies [Files[string], string][])
      expect(await warningsFor(file)).toEqual([expect.stringContaining(reason)]);

    // On a site that an earlier release served, so is a file with a loop.
    const table = siteTable((await site.parts.sites.named('shop')).id, 'applied-files');
    const entry = { _id: 'site.json', applied: { sha256: '0', folder: 'shop' }, served: '0' };
    await site.parts.store.write([{ kind: 'insert', table, documents: [entry] }]);
    expect(await warningsFor(rulesOf({ '/a': '/b', '/b': '/a' }))).toEqual([expect.stringContaining('loop')]);
  });
});
