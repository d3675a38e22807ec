import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('full-text search in the admin', () => {
  const site = useSite('sqlite', {
    'site.json': {},
    'collections/news.json': {
      fields: { title: { type: 'text' }, body: { type: 'richtext' }, on: { type: 'date' } },
    },
    'data/news.json': [
      { title: 'Dancing returns', body: '<p>In May.</p>' },
      { title: 'A new floor', body: '<p>Made for <strong>dances</strong>.</p>' },
      { title: 'Closed today' },
    ],
  });
  const open = useBrowser(site);

  test('a developer chooses the fields, and an editor finds records in the list and the palette', async () => {
    const schema = await open('/collections/news/schema');
    await schema.getByLabel('Search in Title').selectOption('Counts 3 times');
    await schema.getByLabel('Search in Body').selectOption('Searched');
    expect(await schema.getByLabel('Search in On').count()).toBe(0);
    await expectAccessible(schema);
    await button(schema, 'Save').click();
    await expect.poll(async () => (await site.operator.get('/rest/news?search=danced')).body.length).toBe(2);

    const tab = await open('/collections/news', { as: 'editor', viewport: { width: 390, height: 800 } });
    await tab.getByLabel('Search records').fill('danced');
    await expect
      .poll(() => tab.locator('tbody tr').allInnerTexts())
      .toEqual([expect.stringContaining('Dancing returns'), expect.stringContaining('A new floor')]);

    await tab.keyboard.press('ControlOrMeta+k');
    await tab.getByRole('combobox', { name: /^Go to/ }).fill('floors');
    await expectText(tab.getByRole('option', { selected: true }), 'A new floor');
    await expectAccessible(tab);
    await tab.keyboard.press('Enter');
    await expect.poll(() => tab.getByLabel('Title', { exact: true }).inputValue()).toBe('A new floor');
  });
});
