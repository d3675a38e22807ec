import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { password } from '../support/admin.ts';
import {
  button,
  codeEditor,
  expectAccessible,
  expectText,
  hasChromium,
  useBrowser,
  writeCode,
} from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const previewOf = (tab: Page) => tab.frameLocator('iframe:not([hidden])').locator('body');

async function publish(tab: Page, source: string) {
  await writeCode(codeEditor(tab), source);
  await expectText(tab.locator('.screen-head'), 'Unsaved');
  await button(tab, 'Publish').click();
  await expectText(tab.locator('.screen-head'), 'Published');
}

describe.runIf(hasChromium)('pages in the browser', () => {
  const site = useSite('sqlite', {
    'pages/index.hbs': publicPage('{{include "header"}}'),
    'public/favicon.ico': 'An icon',
    'pages/header.hbs': 'Header',
    ...Object.fromEntries(
      ['restored', 'shared', 'kept'].map((name) => [`pages/${name}.hbs`, publicPage('First')]),
    ),
    'collections/posts.json': { fields: { headline: { type: 'text' } } },
    'data/posts.json': [{ headline: 'Tides' }],
  });
  const open = useBrowser(site);

  test('write a page, preview it, publish it, and see it live', async () => {
    const tab = await open('/pages?new', { as: 'developer' });
    await tab.getByLabel('Name', { exact: true }).fill('news');
    await writeCode(codeEditor(tab), 'One\n{{#if a}}{{/each}}');
    await expectText(tab.locator('.problems'), 'Line 2');

    const query = '{{#context}}{ "posts": { "collection": "posts" } }{{/context}}';
    await writeCode(codeEditor(tab), `${query}<h1>{{params.who}} {{#each posts}}`);
    await tab.keyboard.type('{{headl');
    await tab.getByRole('option', { name: /headline/ }).click();
    await tab.keyboard.press('ControlOrMeta+End');
    await tab.keyboard.insertText('{{/each}}</h1>');
    await tab.getByLabel('URL to preview').fill('/news?who=Ann');
    await expectText(previewOf(tab), 'Ann Tides');
    await expectText(tab.getByRole('region', { name: 'Queries' }), '1 record');
    await expectAccessible(tab);
    await site.visitor.get('/news').expect(404);

    await button(tab, 'Publish').click();
    const [live] = await Promise.all([
      tab.context().waitForEvent('page'),
      tab.getByRole('link', { name: 'See it live' }).click(),
    ]);
    await expectText(live.locator('h1'), 'Tides');
  });

  test("a previewed page's script has neither the admin's window nor its storage", async () => {
    const tab = await open('/pages?new');
    const tries = '[() => parent.document, () => localStorage, () => document.cookie]';
    await writeCode(
      codeEditor(tab),
      `<body><script>for (const read of ${tries}) try { read() } catch (error) { document.write(error.name + ' ') }</script>`,
    );
    await expectText(previewOf(tab), 'SecurityError SecurityError SecurityError');
  });

  test('restore a revision', async () => {
    const tab = await open('/pages?name=restored');
    await publish(tab, 'Second');
    await button(tab, 'History').click();
    await expectText(codeEditor(tab, 'Revision 1'), 'First');
    await expectText(codeEditor(tab, 'In the editor'), 'Second');
    await expectAccessible(tab);
    await button(tab, 'Restore').click();
    await button(tab, 'Publish').click();
    await expect.poll(async () => (await site.visitor.get('/restored')).text).toBe('First');
  });

  test('the second of two to save sees the difference, and chooses', async () => {
    const second = await open('/pages?name=shared', { as: 'developer', refusals: [409] });
    await writeCode(codeEditor(second), 'By the second');
    await publish(await open('/pages?name=shared'), 'By the first');

    await button(second, 'Publish').click();
    await expectText(codeEditor(second, 'Theirs'), 'By the first');
    await expectText(codeEditor(second, 'Yours'), 'By the second');
    await expectAccessible(second);
    await site.visitor.get('/shared').expect(200, 'By the first');
    await button(second, 'Save mine').click();
    await expect.poll(async () => (await site.visitor.get('/shared')).text).toBe('By the second');
  });

  test('unsaved text outlasts a link, a reload and the end of a session', async () => {
    const tab = await open('/pages?name=kept', { refusals: [401] });
    await writeCode(codeEditor(tab), 'Not saved');
    // Chromium closes its own dialogs when any frame loads, so the preview must be done before the reload.
    await expectText(previewOf(tab), 'Not saved');
    await tab.getByRole('link', { name: 'Hooks' }).click();
    await button(tab, 'Stay').click();

    const warnings: string[] = [];
    tab.on('dialog', (dialog) => void (warnings.push(dialog.type()), dialog.accept()));
    await tab.reload();
    expect(warnings).toEqual(['beforeunload']);
    await expectText(previewOf(tab), 'Not saved');

    await tab.context().clearCookies();
    await tab.keyboard.press('ControlOrMeta+Enter');
    await tab.getByRole('dialog').waitFor();
    await tab.keyboard.insertText(password);
    await button(tab, 'Sign in').click();
    await expectText(tab.getByRole('alert'), 'not done, because your session had ended');
    await button(tab, 'Publish').click();
    await expect.poll(async () => (await site.visitor.get('/kept')).text).toBe('Not saved');
  });

  test('deleting or renaming a page that another includes warns first', async () => {
    const tab = await open('/pages?name=header');
    await button(tab, 'Delete page').click();
    await expectText(tab.getByRole('dialog'), 'index (include)');
    await button(tab, 'Cancel').click();
    await tab.getByLabel('Name', { exact: true }).fill('top');
    await button(tab, 'Publish').click();
    await expectText(tab.getByRole('dialog'), 'index (include)');
    await site.visitor.get('/').expect(200, 'Header');
  });
});
