import { describe, expect, test } from 'vitest';
import { picture, wxr, zipOf } from '../server/migrate/exports.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('migrating in the admin', () => {
  const site = useSite('sqlite', { 'site.json': {} });
  const open = useBrowser(site);

  test('an export is tried, migrated and reported on', async () => {
    const tab = await open('/migrate', { as: 'developer', viewport: { width: 390, height: 850 } });
    const choose = (index: number, name: string, buffer: Buffer) =>
      tab
        .locator('input[type=file]')
        .nth(index)
        .setInputFiles({ name, buffer, mimeType: 'application/octet-stream' });
    await choose(0, 'old.xml', Buffer.from(wxr([{ id: 1, body: '<img src="/a.png">[slider id="4"]' }])));
    await choose(1, 'uploads.zip', await zipOf({ 'a.png': await picture() }));
    await button(tab, 'Try it first').click();
    await tab.getByText('The shortcode [slider] was removed').click();
    await expectText(tab.locator('details[open]'), 'old.xml:4 "Post 1"');
    await site.operator.get('/rest/posts').expect(404);
    await expectAccessible(tab);

    await button(tab, 'Migrate').click();
    await tab.getByRole('link', { name: 'See the posts' }).click();
    await expectText(tab.getByRole('main'), 'Post 1');
    expect((await site.operator.get('/media')).body).toHaveLength(1);
  });
});
