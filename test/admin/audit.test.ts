import { describe, expect, test } from 'vitest';
import { signIn } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the audit log in the admin', () => {
  const site = useSite('sqlite', {
    'site.json': { name: 'theatre' },
    'collections/shows.json': { fields: { title: { type: 'text' } } },
  });
  const open = useBrowser(site);

  test('entries are sentences, which are filtered and lead to their revisions', async () => {
    const { api } = await signIn(site, 'developer');
    const { body } = await api('POST /record', { collection: 'shows', fields: { title: 'Hamlet' } });
    await api('PATCH /record', {
      collection: 'shows',
      id: body.id,
      version: 0,
      changes: { title: 'Macbeth' },
    });
    await api('PUT /file', { at: null, version: '', path: 'site.css', source: 'p { color: teal }' }).expect(
      200,
    );
    await site.operator.get('/rest/shows/_export').expect(200);

    const tab = await open('/audit', { viewport: { width: 390, height: 850 } });
    const entries = tab.getByRole('list', { name: 'Audit log' }).getByRole('listitem');
    await expectText(entries, 'developer@example.com changed Macbeth in Shows.');
    await expectText(entries, "The operator's key exported records of Shows.");
    await expectAccessible(tab);

    await tab.getByLabel('Who').selectOption('developer@example.com');
    await tab.getByLabel('Did what').selectOption('Changed records');
    await expect.poll(() => entries.count()).toBe(1);
    await button(entries, 'View revision').click();
    await expectText(tab.getByRole('dialog').locator('del'), 'Hamlet');
    await tab.keyboard.press('Escape');
    await tab.getByLabel('To', { exact: true }).fill('2001-01-01');
    await button(tab, 'Show all').click();
    await entries.filter({ hasText: 'site.css' }).getByRole('link', { name: 'View revision' }).click();
    await expectText(tab.getByRole('main'), 'color: teal');

    await tab.goto('/admin/server-audit');
    await expectText(tab.getByRole('main'), 'created the site theatre.');
  });
});
