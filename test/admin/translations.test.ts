import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { useAdminApi } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

describe.runIf(hasChromium)('translating in the admin', () => {
  const site = useSite('sqlite', {
    'site.json': { locales: ['en', 'fr', 'de'] },
    'collections/shows.json': {
      localized: true,
      drafts: true,
      url: '/shows/:slug',
      fields: {
        title: { type: 'text', required: true },
        slug: { type: 'slug', from: 'title' },
        price: { type: 'number', shared: true },
        tags: { type: 'lookup', collection: 'tags', many: true },
      },
    },
    'collections/tags.json': { localized: true, sortable: true, fields: { name: { type: 'text' } } },
    'data/tags.json': [
      { name: 'Comedy', _group: 'comedy' },
      { name: 'Comédie', _group: 'comedy', _locale: 'fr' },
      { name: 'Dance', _group: 'dance' },
      { name: 'Tanz', _group: 'dance', _locale: 'de' },
    ],
    'pages/show.hbs': publicPage('A show', 'name: /shows/:slug'),
  });
  const open = useBrowser(site);
  const admin = useAdminApi(site, 'editor');
  const get = async (path: string) => (await site.operator.get(`/rest/${path}`).expect(200)).body;
  const form = (tab: Page) => tab.getByRole('region', { name: 'Fields' });
  const title = (tab: Page) => form(tab).getByRole('textbox', { name: /^Title/ });

  test('an editor translates from a copy, and is told when the original moves on', async () => {
    const { body: en } = await site.operator.post('/rest/shows').send({ title: 'The Tempest', price: 20 });
    const tab = await open('/collections/shows', { as: 'editor' });
    await tab.getByRole('link', { name: 'French missing' }).click();
    await expectText(form(tab), 'Same in every language');
    await expectText(tab.getByRole('region', { name: 'Original' }), 'The original, in English');
    await expectAccessible(tab);

    await button(tab, 'Start from a copy').click();
    await expect.poll(() => title(tab).inputValue()).toBe('The Tempest');
    await title(tab).fill('Tempete');
    await expectText(form(tab), '/fr/shows/tempete');
    await button(form(tab), 'Add from Tags').click();
    await expect.poll(() => tab.locator('.choices li').allInnerTexts()).toEqual(['Comédie', 'Dance']);
    await button(tab, 'Comédie').click();
    await button(tab, 'Done').click();
    await button(tab, 'Publish').click();
    await expect
      .poll(() => get('shows?locale=fr'))
      .toMatchObject([{ _group: en._id, slug: 'tempete', price: 20, tags: [{ name: 'Comédie' }] }]);

    const behind = async () =>
      (await admin.read('GET /translations', { collection: 'shows', groups: [en._id] })).map(
        ({ isBehind }: any) => isBehind,
      );
    await site.operator.patch(`/rest/shows/${en._id}`).send({ price: 25 }).expect(200);
    expect(await behind()).toEqual([false, false]);
    await site.operator.patch(`/rest/shows/${en._id}`).send({ title: 'Tempest' }).expect(200);
    await site.operator.patch(`/rest/shows/${en._id}`).send({ price: 30 }).expect(200);
    expect(await behind()).toEqual([false, true]);

    await tab.setViewportSize({ width: 390, height: 800 });
    await tab.goto('/admin/collections/shows');
    await tab.getByRole('link', { name: 'French outdated' }).waitFor();
    await expectAccessible(tab);
    await tab.getByRole('link', { name: 'French outdated' }).click();
    await button(tab, 'Show the original').waitFor();
    await button(tab, 'Show the original').click();
    await expectText(tab.getByRole('region', { name: 'Original' }), 'The original, in English');
    await tab.getByRole('navigation', { name: 'Language' }).getByRole('link', { name: 'English' }).click();
    await expect.poll(() => title(tab).inputValue()).toBe('Tempest');

    await tab.goto('/admin/collections/shows');
    await tab.getByRole('combobox', { name: 'Language' }).selectOption('French');
    await tab.getByRole('link', { name: 'Tempete' }).waitFor();
  });

  test('moving a record moves its translations', async () => {
    const [comedy, dance] = await get('tags?locale=en');
    await admin.read('POST /record/move', { collection: 'tags', id: dance._id, before: comedy._id });
    expect((await get('tags')).map(({ name }: any) => name)).toEqual(['Dance', 'Tanz', 'Comedy', 'Comédie']);
  });
});
