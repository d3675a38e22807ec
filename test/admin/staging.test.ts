import { describe, it } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { runCommand } from '../support/process.ts';
import { key, publicPage, useSite, writeFiles } from '../support/server.ts';

const files = { 'site.json': { name: 'theatre' }, 'pages/index.hbs': publicPage('<h1>Home</h1>') };

describe.skipIf(!hasChromium)('staging in the admin', () => {
  const site = useSite('sqlite', files);
  const open = useBrowser(site);

  it('copies a site, shows the copy at its own address, and promotes a change', async () => {
    const tab = await open('/staging');
    await button(tab, 'Make a copy').click();
    await button(tab.getByRole('dialog'), 'Copy').click();
    await tab.getByRole('link', { name: 'open theatre-staging' }).click();
    const banner = tab.getByRole('note', { name: 'Staging site' });
    await expectText(banner, 'Staging copy of theatre');
    await expectText(tab.getByRole('main'), 'The live site has every change');

    const folder = writeFiles({ ...files, 'pages/index.hbs': publicPage('<h1>Welcome</h1>') });
    await runCommand(['push', folder, '--name', 'theatre-staging', '--url', site.url, '--key', key]);
    const opening = tab.context().waitForEvent('page');
    await tab.getByRole('link', { name: /^http:.*\.localhost:/ }).click();
    await expectText((await opening).locator('h1'), 'Welcome');

    await tab.reload();
    await button(tab, 'Compare pages/index.hbs').click();
    await expectText(tab.getByRole('dialog'), 'Welcome');
    await button(tab, 'Close').click();
    await tab.getByLabel('Send email').click();
    await tab.getByRole('checkbox', { name: 'Send email', checked: true }).waitFor();
    await tab.setViewportSize({ width: 390, height: 800 });
    await expectAccessible(tab);
    await button(tab, 'Promote to the live site').click();
    await button(tab.getByRole('dialog'), 'Promote').click();
    await expectText(tab.getByRole('main'), 'The live site has every change');
    await site.visitor.get('/').expect('<h1>Welcome</h1>');
  });
});
