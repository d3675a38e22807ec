import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { magazine } from '../server/authors/site.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('review in the admin', () => {
  const site = useSite('sqlite', { ...magazine, 'data/tags.json': [{ name: 'Opera' }] });
  const open = useBrowser(site);
  const title = (tab: Page) => tab.getByRole('textbox', { name: 'Title', exact: true });
  const main = (tab: Page) => tab.getByRole('main');
  const link = (tab: Page, name: string) => tab.getByRole('link', { name, exact: true });

  async function submit(tab: Page): Promise<void> {
    await button(tab, 'Submit for review').click();
    await expectText(main(tab), 'Submitted for review by you');
  }

  // A refused request is an error in the console, so this also shows that the author's screens make none.
  test('an author submits, an editor sends back, the author submits again, and the editor publishes', async () => {
    const author = await open('', { as: 'author' });
    await link(author, 'Tags').waitFor();
    expect(await author.getByRole('navigation').first().getByRole('link').allInnerTexts()).not.toEqual(
      expect.arrayContaining([expect.stringMatching(/Contact|Customers|Trash|Redirects|Site texts/)]),
    );
    await link(author, 'Add to Posts').click();
    await title(author).fill('Tosca');
    await button(author, 'Add from Tags').or(button(author, 'Choose from Tags')).click();
    await author.getByRole('dialog').getByRole('button', { name: 'Opera' }).click();
    await author.keyboard.press('Escape');
    await submit(author);
    expect(await title(author).isDisabled()).toBe(true);
    expect(await author.getByRole('button', { name: /^(Publish|Schedule)$/ }).count()).toBe(0);
    await expectAccessible(author);

    const editor = await open('', { as: 'editor', refusals: [409] });
    await expectText(main(editor), 'Submitted by author@example.com');
    await link(editor, 'Tosca').click();
    await button(editor, 'Send back…').click();
    await editor.getByRole('textbox', { name: 'What should change?' }).fill('Say when it opens.');
    await expectAccessible(editor);
    await button(editor.getByRole('dialog'), 'Send back').click();
    await expectText(main(editor), 'Sent back by you');

    await author.setViewportSize({ width: 390, height: 800 });
    await author.reload();
    await expectText(main(author), 'Say when it opens.');
    await submit(author);
    await button(author, 'Withdraw').click();
    await button(author, 'Submit for review').waitFor();
    await title(author).fill('Tosca in May');
    await submit(author);

    // The editor's screen is out of date, whether or not it has read the draft again meanwhile.
    await button(editor, 'Publish').click();
    await expectText(main(editor), 'Someone has changed Title');
    await button(editor, 'Publish').click();
    await expectText(main(editor), 'Nothing was published, because this has changed');
    expect((await site.operator.get('/rest/posts')).body).toEqual([]);
    await button(editor, 'I have read the changes').click();
    await button(editor, 'Publish').click();
    await expect
      .poll(async () => (await site.visitor.get('/posts/tosca-in-may')).text)
      .toContain('Tosca in May');

    await author.setViewportSize({ width: 1360, height: 850 });
    await author.goto('/admin/collections/posts');
    await link(author, 'Tosca in May').waitFor();
    expect(await main(author).getByRole('checkbox').count()).toBe(0);
    expect(await button(author, 'Export').or(link(author, 'Import')).count()).toBe(0);
    await link(author, 'Media').click();
    await author
      .locator('input[type=file]')
      .setInputFiles({ name: 'cast.txt', mimeType: 'text/plain', buffer: Buffer.from('Cast') });
    await author.getByRole('button', { name: 'cast.txt' }).click();
    await button(author, 'Save').waitFor();
    expect(await button(author, 'Delete').or(author.getByText('Replace everywhere')).count()).toBe(0);
  });
});
