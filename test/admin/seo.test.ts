import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the fields for search engines', () => {
  const site = useSite('sqlite', {
    'site.json': { settings: { seo: { siteName: 'Theatre', collection: 'details' } } },
    'collections/details.json': { single: true },
    'data/details.json': [{ siteName: 'Lantern' }],
    'collections/shows.json': {
      url: '/shows/:slug',
      fields: {
        title: { type: 'text' },
        slug: { type: 'slug', from: 'title' },
        body: { type: 'richtext' },
        seo: { type: 'seo' },
      },
    },
  });
  const open = useBrowser(site);

  test('an editor sees the search result, and overrides it', async () => {
    const record = { title: 'Winter', body: '<p>A <strong>cold</strong> tale.</p>' };
    const { _id } = (await site.operator.post('/rest/shows').send(record).expect(201)).body;
    const tab = await open(`/collections/shows/records/${_id}`, {
      as: 'editor',
      viewport: { width: 390, height: 1400 },
    });
    const preview = tab.getByRole('group', { name: 'Preview of the search result' });
    for (const text of ['shows › winter', 'Winter | Lantern', 'A cold tale.'])
      await expectText(preview, text);

    await tab.getByLabel('Title in search results').fill('A tale for December');
    await expectText(preview, 'A tale for December | Lantern');
    await expectAccessible(tab);
    await tab.getByLabel('Hide from search engines').check();
    await expectText(preview, 'will not appear in search results');

    await button(tab, 'Save').click();
    const saved = async () => (await site.operator.get(`/rest/shows/${_id}`)).body.seo;
    await expect.poll(saved).toEqual({ title: 'A tale for December', noindex: true });
  });
});
