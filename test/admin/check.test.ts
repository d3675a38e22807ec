import { describe, test } from 'vitest';
import {
  codeEditor,
  expectAccessible,
  expectText,
  hasChromium,
  useBrowser,
  writeCode,
} from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the check in the admin', () => {
  const site = useSite('sqlite', {
    'pages/index.hbs': publicPage('Home\n<a href="/abuot">About</a>'),
    'pages/about.hbs': publicPage('{{_ "random" 1 6}}'),
  });
  const open = useBrowser(site);

  test('a finding leads to its line in the editor, which checks what is typed', async () => {
    const tab = await open('/check');
    await expectText(tab.getByRole('list', { name: 'Findings' }), 'Did you mean "/about"?');
    await expectAccessible(tab);

    await tab.getByRole('link', { name: 'pages/index.hbs, line 2' }).click();
    await expectText(tab.locator('.problems'), 'Line 2: The link to "/abuot"');
    await expectText(tab.locator('.cm-activeLine'), '/abuot');
    await writeCode(codeEditor(tab), '{{t "hello"}}');
    await expectText(tab.locator('.problems'), 'Line 1: The string "hello"');
  });
});
