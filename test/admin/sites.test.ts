import { describe, expect, test } from 'vitest';
import { main, scratchFile } from '../server/sites/lifecycle/support.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the Sites screen', () => {
  const site = useSite('sqlite', main);
  const open = useBrowser(site);

  test('sets a quota, and exports, imports, renames, deletes and brings back a site, on a phone', async () => {
    // When the current site is deleted, its screen may ask for it once more before the browser has left.
    const tab = await open('/all-sites', { viewport: { width: 390, height: 800 }, refusals: [404] });
    const dialog = tab.getByRole('dialog');
    async function choose(name: string, action: string) {
      await button(tab, `Actions for ${name}`).click();
      await button(tab, action).click();
    }

    await tab.getByRole('button', { name: /^Storage of main/ }).click();
    await dialog.getByLabel('Quota in MB').fill('50');
    await button(dialog, 'Save').click();
    await expectText(tab.getByRole('table'), 'of 50.0 MB');

    await choose('main', 'Export');
    const [download] = await Promise.all([tab.waitForEvent('download'), button(dialog, 'Download').click()]);
    const file = scratchFile();
    await download.saveAs(file);
    await tab.locator('input[type=file]').setInputFiles(file);
    await dialog.getByLabel('Name', { exact: true }).fill('twin');
    await button(dialog, 'Import').click();
    await expectText(dialog, 'background work is paused');
    await expectAccessible(tab);
    await tab.keyboard.press('Escape');

    await choose('twin', 'Rename');
    await dialog.getByLabel('Name').fill('second');
    await button(dialog, 'Rename').click();
    await choose('second', 'Make default');
    await button(dialog, 'Make default').click();
    await tab.waitForURL('**/admin/sites/*/all-sites');

    await choose('main', 'Delete');
    await dialog.getByRole('textbox').fill('mian');
    await button(dialog, 'Delete site').click();
    await expectText(dialog, 'Type main to delete');
    await dialog.getByRole('textbox').fill('main');
    await button(dialog, 'Delete site').click();
    await tab.waitForURL('**/admin/all-sites');
    await expectText(tab.getByRole('main'), 'Deleted sites');
    await expectAccessible(tab);

    await button(tab, 'Bring back main').click();
    await button(dialog, 'Bring back').click();
    await button(tab, 'Actions for main').waitFor();
    expect([...(await site.parts.registry.current()).byName.keys()].sort()).toEqual(['main', 'second']);
  });
});
