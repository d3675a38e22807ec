import { describe, expect, test } from 'vitest';
import { button, expectAccessible, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the schema editor', () => {
  const ann = 'a'.repeat(24);
  const site = useSite('sqlite', {
    'collections/books.json': {
      fields: { title: { type: 'text' }, author: { type: 'lookup', collection: 'people' } },
    },
    'data/people.json': [{ _id: ann }],
    'data/books.json': [{ title: 'Zoe', author: ann }, { title: 'adam' }],
  });
  const open = useBrowser(site);

  test('sets collate and onDelete', async () => {
    const tab = await open('/collections/books/schema', { as: 'developer' });
    await button(tab, 'More settings').first().click();
    await tab.getByLabel('Sort alphabetically').check();
    await button(tab, 'More settings').last().click();
    await tab.getByLabel('When the related record is deleted').selectOption('restrict');
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expect
      .poll(async () => (await site.operator.get('/rest/books?sort=title')).body[0].title)
      .toBe('adam');
    await site.operator.delete(`/rest/people/${ann}`).expect(409);
  });
});
