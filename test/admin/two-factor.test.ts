import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { adminApi, cookieOf, emailOf, password } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';
import { codeFor } from '../support/two-factor.ts';

describe.runIf(hasChromium)('two-factor sign-in in the browser', () => {
  const site = useSite('sqlite', { 'site.json': { name: 'theatre' } });
  const open = useBrowser(site);

  async function setUp(tab: Page) {
    const dialog = tab.getByRole('dialog');
    await dialog.getByLabel('Your password').fill(password);
    await tab.keyboard.press('Enter');
    await dialog.getByRole('img', { name: 'QR code of the key' }).waitFor();
    const key = (await dialog.locator('pre').innerText()).replace(/\s/g, '');
    await expectAccessible(tab);
    await tab.keyboard.type(codeFor(key));
    await tab.keyboard.press('Enter');
    await expectText(dialog, 'Recovery codes');
    const recoveryCodes = (await dialog.locator('pre').innerText()).split('\n');
    await button(dialog, 'I have saved them').click();
    return { key, recoveryCodes };
  }

  test('an administrator requires it, and an editor at work sets it up and signs in again', async () => {
    const phone = { viewport: { width: 390, height: 800 }, colorScheme: 'dark' } as const;
    const editor = await open('/account', { as: 'editor', refusals: [401, 403], ...phone });
    const unsaved = editor.getByLabel('New password');
    await unsaved.fill('half typed');

    const boss = await open('/account');
    await button(boss, 'Set up').click();
    await setUp(boss);
    await expectText(boss.locator('main'), 'You have 10 recovery codes left.');
    await boss.getByRole('link', { name: 'Two-factor' }).click();
    await boss.getByLabel('Everyone with a role on theatre').click();
    await button(boss, 'Require it').click();
    await expect.poll(() => boss.getByLabel('Everyone with a role on theatre').isChecked()).toBe(true);
    await expectAccessible(boss);

    await editor.getByLabel('Current password').fill(password);
    await button(editor, 'Change password').click();
    const { key, recoveryCodes } = await setUp(editor);

    const elsewhere = adminApi(site.url, { 'user-agent': '<b>Bold</b> browser' });
    const { challenge } = (await elsewhere('POST /session', { email: emailOf('editor'), password })).body;
    const cookie = cookieOf(await elsewhere('POST /session/code', { challenge, code: recoveryCodes[0] }));
    await adminApi(site.url, { cookie })('DELETE /sessions/others').expect(200);
    await button(editor, 'Change password').click();
    const again = editor.getByRole('dialog', { name: 'Sign in again' });
    await again.getByLabel('Password').fill(password);
    await editor.keyboard.press('Enter');
    await again.getByLabel('Code').fill(codeFor(key, 9));
    await editor.keyboard.press('Enter');
    await expectText(again.getByRole('alert'), 'That code is wrong.');
    await again.getByLabel('Code').fill(codeFor(key, 1));
    await editor.keyboard.press('Enter');
    await expectText(editor.getByRole('list', { name: 'Sessions' }), '<b>Bold</b> browser');
    expect(await unsaved.inputValue()).toBe('half typed');
    await expectAccessible(editor);
    await button(editor, 'Sign out <b>Bold</b> browser').click();
    await expectText(editor.locator('body'), 'Signed out there');
    await adminApi(site.url, { cookie })('GET /sites').expect(401);

    await boss.reload();
    await button(boss, `Reset ${emailOf('editor')}`).click();
    await button(boss, 'Reset').click();
    await expectText(boss.locator('body'), 'Two-factor sign-in reset');
    await editor.reload();
    await editor.getByLabel('Email').fill(emailOf('editor'));
    await editor.getByLabel('Password').fill(password);
    await editor.keyboard.press('Enter');
    await expectText(editor.getByRole('dialog'), 'An administrator requires this');
    await button(editor, 'Sign out').click();
    await expectText(editor.locator('h1'), 'Sign in to Pagehook');
  });
});
