import { describe, expect, test } from 'vitest';
import { sendFolder } from '../../../server/cli/sync.ts';
import { scanFolder } from '../../../server/site-folder/read.ts';
import { sha256Of } from '../../../server/sites/folder-files.ts';
import { key, publicPage, useSite, writeFiles, type Files } from '../../support/server.ts';
import { usersOf } from './support.ts';

describe('warnings', () => {
  const site = useSite('sqlite', { 'pages/index.hbs': publicPage('Home'), 'pages/start.hbs': 'Private' });
  const warningsOf = async (folder: string, dryRun: boolean) => {
    const { output, error } = await usersOf(site.url).push(folder, { dryRun, force: true });
    expect(error).toBeUndefined();
    return output.split('\n').filter((line) => line.startsWith('warning: '));
  };

  test.each<[Files, ...string[]]>([
    [
      { 'pages/a.hbs': publicPage('<script src="{{url}}"></script>') },
      'pages/a.hbs:4: {{url}} chooses where',
    ],
    [{ 'site.json': { home: 'INDEX' } }, '"INDEX", which names no page. Did you mean "index"?'],
    [{ 'site.json': { home: 'pages/index.hbs' } }, 'Did you mean "index"?'],
    [{ 'site.json': { home: 'start' } }, 'Add "public: true" to the front matter of pages/start.hbs.'],
    [{ 'site.json': { home: '/new' }, 'pages/new.hbs': publicPage('New') }],
    [{ 'pages/b/index.hbs': publicPage('') }],
    [
      { 'pages/c/index.hbs': publicPage(''), 'public/c/index.html': '' },
      'pages/c/index.hbs: public/c/index.html comes before this page at /c.',
    ],
    [
      { 'pages/d/e/index.hbs': publicPage(''), 'pages/any.hbs': publicPage('', 'name: /d/:name') },
      'pages/any.hbs comes before this page at /d/e. To serve this page there, give it "name: d/e".',
    ],
  ])('a dry run and a push of %j warn alike', async (files, ...expected) => {
    const folder = writeFiles(files);
    const rehearsed = await warningsOf(folder, true);
    expect(rehearsed).toEqual(expected.map((text) => expect.stringContaining(text)));
    expect(await warningsOf(folder, false)).toEqual(rehearsed);
  });

  test('a static file that an earlier version pushed stays, though its name is now ignored', async () => {
    const root = writeFiles({ 'public/dump.sql.bak': 'rows' });
    const folder = await scanFolder(root);
    const hashes = { 'public/dump.sql.bak': sha256Of('rows') };
    await sendFolder('push', { ...folder, hashes }, { url: site.url, key });
    expect(await warningsOf(root, false)).toEqual([expect.stringContaining('the server still has it')]);
    await site.visitor.get('/dump.sql.bak').expect(200);
  });
});

test("other programs' temporary files are no part of a site", async () => {
  const kept = [
    'data/stock.csv',
    'pages/old.hbs',
    'pages/v1.old/a.hbs',
    'public/.well-known/a',
    'public/router.bak',
  ];
  const ignored = [
    'data/~$stock.csv',
    'data/.~lock.stock.csv#',
    'data/stock (Ann’s conflicted copy 2026-03-01).csv',
    'collections/a.sync-conflict-20260301-101500-ABCDEFG.json',
    'hooks/main_BACKUP_1234.js',
    'pages/a.hbs.bak',
    'pages/a.BAK',
    'pages/a.hbs.orig',
    'pages/a.hbs.save.1',
    'pages/a.hbs.tmp.4021.1772359200',
    'pages/a.hbs___jb_tmp___',
    'pages/a.hbs:Zone.Identifier',
    'pages/Icon\r',
    'public/site.css.old',
    'public/~WRL0001.tmp',
    'public/film.mp4.crdownload',
    'public/__MACOSX/a.png',
    'public/Desktop.ini',
  ];
  const folder = writeFiles(Object.fromEntries([...kept, ...ignored].map((path) => [path, ''])));
  expect(Object.keys((await scanFolder(folder)).hashes).sort()).toEqual(kept);
});
