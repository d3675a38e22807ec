import type { Page } from 'playwright-core';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const SHOW = 'a00000000000000000000001';
const MENU_ITEM = 'a00000000000000000000002';

describe.runIf(hasChromium)("a record's live preview", () => {
  const site = useSite('sqlite', {
    'site.json': { home: 'index' },
    'collections/shows.json': {
      drafts: true,
      url: '/shows/:slug',
      fields: {
        headline: { type: 'text' },
        slug: { type: 'slug', from: 'headline' },
        photo: { type: 'image', many: false },
        body: { type: 'markdown' },
        dates: { type: 'group', many: true, fields: { day: { type: 'date' } } },
      },
    },
    'collections/menu.json': { fields: { label: { type: 'text' }, link: { type: 'text' } } },
    'data/shows.json': [
      {
        _id: SHOW,
        headline: 'Hamlet',
        slug: 'hamlet',
        body: 'A *long* play',
        dates: [{ day: '2031-03-04' }],
      },
    ],
    'data/menu.json': [{ _id: MENU_ITEM, label: 'Programme', link: '/' }],
    'pages/layout.hbs': `{{#context}}{"menu": {"collection": "menu"} }{{/context}}<!doctype html>
      <title>{{{title}}}</title><nav>{{#each menu}}<a href="{{link}}">{{label}}</a>{{/each}}</nav>{{{main}}}
      <footer style="margin-top: 3000px"></footer>
      <script>try { parent.document.title; } catch { document.querySelector('footer').append('Sandboxed'); }</script>`,
    'pages/index.hbs': publicPage(`{{#context}}{"shows": {"collection": "shows"} }{{/context}}
      {{#inherit "layout"}}{{#block "main"}}{{#each shows}}<h2>{{headline}}</h2>{{/each}}{{/block}}{{/inherit}}`),
    'pages/show.hbs': publicPage(
      `{{#context}}{"show": {"collection": "shows", "query": {"slug": "{{pathparams.slug}}"}, "as": "one"} }{{/context}}
      {{#inherit "layout"}}{{#block "title"}}{{show.headline}}{{/block}}{{#block "main"}}
        <h1>{{show.headline}}</h1>
        {{#each show.photo}}<img alt="{{../show.headline}}" src="/media/{{this}}">{{/each}}
        {{markdown show.body}}
        {{#each show.dates}}<p>On <time>{{moment day format="D MMMM"}}</time></p>{{/each}}
      {{/block}}{{/inherit}}`,
      'name: /shows/:slug',
    ),
  });
  const open = useBrowser(site);
  beforeAll(async () => {
    const image = sharp({ create: { width: 240, height: 120, channels: 3, background: 'teal' } });
    const { body } = await site.operator
      .post('/media')
      .attach('file', await image.png().toBuffer(), 'stage.png');
    await site.operator.patch(`/rest/shows/${SHOW}`).send({ photo: body.ids }).expect(200);
  });

  const pageIn = (tab: Page) => tab.frameLocator('.preview iframe:not([hidden])');
  const focusedField = (tab: Page) =>
    tab.evaluate(() => document.activeElement?.closest('[data-field]')?.getAttribute('data-field'));

  test('a click focuses the field, or opens the record, that the output came from', async () => {
    const tab = await open(`/collections/shows/records/${SHOW}`, { as: 'editor' });
    const page = pageIn(tab);
    // Playwright cannot aim a click in a frame that is scaled down.
    await button(tab, 'Phone').click();
    for (const [selector, path] of Object.entries({
      h1: 'headline',
      img: 'photo',
      em: 'body',
      time: 'dates.0.day',
    })) {
      await page.locator(selector).click();
      await expect.poll(() => focusedField(tab)).toBe(path);
    }
    await expectText(page.locator('footer'), 'Sandboxed');
    await expectAccessible(tab);

    await page.getByRole('link', { name: 'Programme' }).click();
    await tab.waitForURL(({ pathname }) => pathname.endsWith(`/collections/menu/records/${MENU_ITEM}`));
    await expect.poll(() => focusedField(tab)).toBe('label');
  });

  test('unsaved text shows at both widths and on other pages, in place, and can be shared', async () => {
    const tab = await open(`/collections/shows/records/${SHOW}`, { as: 'editor', colorScheme: 'dark' });
    const page = pageIn(tab);
    const measure = () => page.locator('h1').evaluate(() => ({ width: innerWidth, top: scrollY }));
    await button(tab, 'Phone').click();
    await page.locator('h1').evaluate(() => {
      scrollTo(0, 500);
      return new Promise((resolve) => addEventListener('scroll', () => resolve(null)));
    });
    await tab.getByRole('textbox', { name: 'Headline' }).fill('Hamlet returns');
    await page.getByRole('heading', { name: 'Hamlet returns' }).waitFor();
    await expect.poll(measure).toEqual({ width: 390, top: 500 });
    await button(tab, 'Desktop').click();
    await expect.poll(measure).toMatchObject({ width: 1200 });

    await button(tab, 'Preview the home page').click();
    await page.getByRole('heading', { name: 'Hamlet returns', level: 2 }).waitFor();

    await button(tab, 'Share a preview link').click();
    const link = await tab.getByRole('link', { name: 'Open in a new tab' }).getAttribute('href');
    await expectAccessible(tab);
    await site.visitor.get(link!.slice(site.url.length)).expect(200, /<h1>Hamlet returns<\/h1>/);
    await site.visitor.get('/shows/hamlet').expect(200, /<h1>Hamlet<\/h1>/);
  });

  test('with click to edit off, a link leads to its page', async () => {
    const tab = await open('/collections/shows/records/new', { as: 'editor' });
    const page = pageIn(tab);
    await button(tab, 'Phone').click();
    await button(tab, 'Click to edit').click();
    await page.getByRole('link', { name: 'Programme' }).click();
    await page.getByRole('heading', { name: 'Hamlet', level: 2 }).waitFor();
    await tab.getByRole('textbox', { name: 'Headline' }).fill('Lear');
    await page.getByRole('heading', { name: 'Lear', level: 2 }).waitFor();
    await button(tab, 'Back to what you are editing').click();
    await page.getByRole('heading', { level: 1 }).waitFor();
    await expectText(page.locator('h1'), 'Lear');
  });
});
