import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folders, homePage, secret } from '../../fixtures/format-1/site.ts';
import { publicPage, startSite, writeFiles } from '../../support/server.ts';
import { scratchFolder } from '../../support/stores.ts';
import { usersOf } from './support.ts';

const settings = JSON.parse(folders.shop['site.json']);
const retitled = {
  'site.json': JSON.stringify({ ...settings, settings: { ...settings.settings, title: 'New' } }),
};

describe('a store of format 1, which recorded only hashes of what was applied,', () => {
  async function start({ isServed }: { isServed: boolean }) {
    const data = writeFiles({
      'pagehook.db': gunzipSync(readFileSync('test/fixtures/format-1/pagehook.db.gz')),
    });
    const folder = writeFiles(
      { ...folders.shop, 'pages/index.hbs': homePage },
      join(scratchFolder(), 'shop'),
    );
    const site = await startSite('sqlite', {}, { data, secret, sites: isServed ? [folder] : [] });
    onTestFinished(site.close);
    const users = usersOf(site.url);
    await users.read('POST /domain', { domain: 'client.example' });
    return { ...site, ...users, folder, config: () => site.parts.sites.named('shop') };
  }

  test('takes a push, keeps the version that it replaces, and merges site.json from then on', async () => {
    const site = await start({ isServed: false });
    const { output } = await site.push(
      writeFiles({ 'public/robots.txt': 'new', 'pages/index.hbs': publicPage('new') }, site.folder),
    );
    expect(output).toContain('Pushed 2 changes');
    expect(await site.historyOf('public/robots.txt')).toEqual(['new', 'User-agent: *']);

    await site.push(writeFiles(retitled, site.folder));
    expect(await site.config()).toMatchObject({ settings: { title: 'New' }, domains: { length: 3 } });
  });

  test('learns its base from a served folder', async () => {
    const site = await start({ isServed: true });
    await site.applyFolder(writeFiles(retitled, site.folder));
    expect(await site.config()).toMatchObject({ settings: { title: 'New' }, domains: { length: 3 } });
    expect(site.logText()).not.toContain('site.json');
  });

  test('takes a first change of a value in site.json, and keeps what the admin changed', async () => {
    const site = await start({ isServed: false });
    await site.read('PUT /flag', { name: 'sale', value: false });
    expect((await site.push(writeFiles(retitled, site.folder))).error).toBeUndefined();
    expect(await site.config()).toMatchObject({
      settings: { title: 'New' },
      flags: { sale: false },
      domains: { length: 3 },
    });
  });

  test('reports a conflict where the base cannot be recovered, and keeps domains when it is forced', async () => {
    const site = await start({ isServed: false });
    await site.changeSettings({ title: 'Theirs' });
    expect((await site.push(writeFiles(retitled, site.folder))).error).toContain(
      'site.json (settings.title): differs',
    );
    await site.push(site.folder, { forceConflicts: true });
    expect(await site.config()).toMatchObject({ settings: { title: 'New' }, domains: { length: 3 } });
  });
});
