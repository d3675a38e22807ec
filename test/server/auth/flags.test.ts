import { describe, expect, test } from 'vitest';
import { signIn } from '../../support/admin.ts';
import { newMember } from '../../support/members.ts';
import { publicPage, useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const flags = { sale: true, old: false, beta: { members: ['Ann@example.com'], roles: ['tester'] } };
const showing = (name: string) => `{{#flag "${name}"}}on{{else}}off{{/flag}}`;

describe.each(storeKinds)('flags and members in pages and hooks on %s', (kind) => {
  const site = useSite(kind, {
    'site.json': { flags },
    'pages/plain.hbs': publicPage(
      `${['sale', 'old', 'toString'].map(showing).join(' ')} {{#if (flag "sale")}}!{{/if}}`,
    ),
    'pages/beta.hbs': publicPage(showing('beta')),
    'hooks/main.js': `Cloud.get('/flags', (req, res) =>
      res.json(['sale', 'beta', 'toString'].map((name) => Cloud.flag(name, req.customer))));`,
    'pages/me.hbs': publicPage('{{user}} {{member.name}}{{member.password}}'),
  });
  const get = (path: string, cookie = '') => site.visitor.get(path).set({ cookie });

  test('a flag for members and roles is theirs alone, whoever asked before', async () => {
    const members = await Promise.all([
      newMember(site, 'ann@example.com'),
      newMember(site, 'bo@example.com', { roles: ['editor'] }),
      newMember(site, 'cy@example.com', { roles: ['tester'] }),
    ]);
    const seen = [];
    for (const cookie of ['', ...members.map((member) => member.cookie), ''])
      seen.push((await get('/beta', cookie)).text);
    expect(seen).toEqual(['off', 'on', 'off', 'on', 'off']);
    const inHooks = await Promise.all(members.map(({ cookie }) => get('/cloud/routes/flags', cookie)));
    expect(inHooks.map(({ body }) => body)).toEqual([true, false, true].map((beta) => [true, beta, false]));
  });

  test('browser code reads only the flags that the site lists, as they are for its member', async () => {
    const { cookie } = await newMember(site, 'ed@example.com', { roles: ['tester'] });
    expect((await get('/rest/_flags', cookie).expect(404)).body.message).toContain('settings.browserFlags');

    await site.change({ 'site.json': { flags, settings: { browserFlags: ['beta', 'old', 'gone'] } } });
    expect((await get('/rest/_flags', cookie)).body).toEqual({ beta: true, old: false, gone: false });
    expect((await get('/rest/_flags')).body).toEqual({ beta: false, old: false, gone: false });

    const { api } = await signIn(site);
    await api('PUT /flag', { name: 'sale', value: true, inBrowser: true }).expect(200);
    await api('PUT /flag', { name: 'old', value: false, inBrowser: false }).expect(200);
    await api('PUT /flag', { name: 'beta', value: flags.beta }).expect(200);
    expect((await get('/rest/_flags')).body).toEqual({ beta: false, gone: false, sale: true });
  });

  test("a member's page is never another's", async () => {
    const { cookie } = await newMember(site, 'di@example.com', { name: 'Di' });
    const seen = [await get('/me'), await get('/me', cookie), await get('/me')];
    expect(seen.map(({ text }) => text)).toEqual([' ', 'di@example.com Di', ' ']);
  });

  test('a plain flag leaves its page in the cache, until it is changed', async () => {
    const { text, headers } = await get('/plain');
    expect([text, typeof headers.etag]).toEqual(['on off off !', 'string']);
    await site.change({ 'site.json': { flags: { ...flags, sale: false, old: true } } });
    expect((await get('/plain')).text).toBe('off on off ');
    expect((await get('/cloud/routes/flags')).body).toEqual([false, false, false]);
  });
});
