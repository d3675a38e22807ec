import { describe, expect, test } from 'vitest';
import { usersOf } from '../server/site-folder/support.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const greeting = (word: string) => `Cloud.get('/greet', (req, res) => res.send('${word}'));`;

describe.runIf(hasChromium)('history in the browser', () => {
  const site = useSite('sqlite', {
    'hooks/greet.js': greeting('hello'),
    'public/site.css': 'p { margin: 0 }',
  });
  const open = useBrowser(site);

  test("a hook's history shows what a push changed, and restores the version before it", async () => {
    await site.change({ 'hooks/greet.js': greeting('goodbye') });
    const tab = await open('/hooks?path=greet.js', { as: 'developer' });
    await tab.getByRole('main').getByRole('link', { name: 'History' }).click();
    await expectText(tab.locator('.diff'), 'goodbye');
    await expectText(tab.locator('.diff'), 'hello');
    await expectAccessible(tab);

    await tab.getByRole('list', { name: 'Revisions' }).getByRole('button').last().click();
    await expectText(tab.locator('.diff-head'), 'Before (no file)');
    await button(tab, 'Restore').click();
    await button(tab.getByRole('dialog'), 'Restore').click();
    await expect.poll(async () => (await site.visitor.get('/cloud/routes/greet')).text).toBe('hello');
  });

  test('a deleted file is brought back', async () => {
    await usersOf(site.url).saveFile('site.css');
    const tab = await open('/history');
    await button(tab, 'Restore deleted file').click();
    await button(tab.getByRole('dialog'), 'Restore').click();
    await expect.poll(async () => (await site.visitor.get('/site.css')).text).toBe('p { margin: 0 }');
  });
});
