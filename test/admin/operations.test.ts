import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

describe.runIf(hasChromium)('running a site', () => {
  const site = useSite(
    'sqlite',
    { 'collections/posts.json': {}, 'pages/index.hbs': publicPage('{{#flag "sale"}}on{{else}}off{{/flag}}') },
    { publicAddress: ['203.0.113.7'] },
  );
  const open = useBrowser(site);

  test('a key is made, a member is added, and a flag is switched on', async () => {
    const tab = await open('/keys');
    await button(tab, 'New API key').click();
    await tab.getByLabel('Name').fill('Shop front');
    await expectAccessible(tab);
    await button(tab, 'Create').click();
    await site.visitor
      .get('/rest/posts')
      .set('x-apikey', await tab.locator('pre').innerText())
      .expect(200);
    await button(tab, 'Done').click();

    await button(tab, 'New API key').click();
    await tab.getByLabel('Name').fill('Assistant');
    await tab.getByLabel('Access', { exact: true }).selectOption('scoped');
    await tab.getByLabel(/^Publish/).check();
    await expectAccessible(tab);
    await button(tab, 'Create').click();
    await button(tab, 'Done').click();
    await expectText(tab.getByRole('table'), 'MCP: read, draft, publish');

    const member = { email: 'ann@example.com', password: 'long enough' };
    await tab.getByRole('link', { name: 'Members' }).click();
    await button(tab, 'New member').click();
    await tab.getByLabel('Email', { exact: true }).fill(member.email);
    await tab.getByLabel('Password').fill(member.password);
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('table'), member.email);
    await site.visitor.post('/auth/login').send(member).expect(200);

    await tab.getByRole('link', { name: 'Flags' }).click();
    await button(tab, 'New flag').click();
    await tab.getByLabel('Name').fill('sale');
    await tab.getByLabel('Let browser code read it').check();
    await button(tab, 'Save').click();
    await button(tab, 'On').click();
    await expect.poll(async () => (await site.visitor.get('/')).text).toBe('on');
    await site.visitor.get('/rest/_flags').expect(200, { sale: true });
  });

  test('an editor uploads a file, finds it at its address, and deletes it', async () => {
    const tab = await open('/media', { as: 'editor' });
    await tab
      .locator('input[type=file]')
      .setInputFiles({ name: 'menu.txt', mimeType: 'text/plain', buffer: Buffer.from('Herring') });
    await tab.getByRole('button', { name: 'menu.txt' }).click();
    await tab.getByText('Link to this file').click();
    const address = new URL(await tab.locator('pre').innerText()).pathname;
    await site.visitor.get(address).expect('Herring');
    await button(tab, 'Delete').click();
    await button(tab, 'Delete file').click();
    await expectText(tab.getByRole('main'), 'No media yet');
    await site.visitor.get(address).expect(404);
  });

  test('a site is added, its domain shows what to set, and a backup is downloaded', async () => {
    const tab = await open('/all-sites');
    await button(tab, 'New site').click();
    await tab.getByLabel('Name', { exact: true }).fill('Shop');
    await tab.getByRole('textbox', { name: 'Domains' }).fill('shop.test, www.shop.test');
    await button(tab, 'Create').click();
    await tab.waitForURL('**/admin/sites/*/domains');
    await button(tab, 'Make canonical').first().click();
    await expectText(tab.getByRole('main'), 'Redirects to shop.test');
    await expectText(tab.getByRole('main'), '203.0.113.7');
    await expectAccessible(tab);

    await tab.getByRole('link', { name: 'Backups' }).click();
    await button(tab, 'Back up now').click();
    const [download] = await Promise.all([
      tab.waitForEvent('download'),
      tab.getByRole('link', { name: 'Download' }).click(),
    ]);
    expect(download.suggestedFilename()).toMatch(/-manual\.tar\.gz$/);
  });
});
