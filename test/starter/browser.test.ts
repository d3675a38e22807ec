import axe from 'axe-core';
import type { Page } from 'playwright-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { button, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';
import { migrateOldBlog } from './old-blog.ts';

const PATHS = [
  ...['/', '/blog?skip=6', '/blog/make-it-yours', '/blog/pages-and-queries'],
  ...['/authors/mira-okafor', '/tags', '/tags/forms', '/search?q=page'],
  ...['/contact', '/thanks', '/numbers', '/backstage', '/nothing'],
  ...['/blog/café', '/blog/bare', '/team'],
];

/** Lays the page out before any image has arrived, and then lets them all in. */
const MEASURE = `(async () => {
  const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const boxes = () => [...document.querySelectorAll('main *, footer')].map((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return [x, y, width, height];
  });
  await frame();
  const before = boxes();
  await releaseImages();
  await Promise.all([...document.images].map((image) => ((image.loading = 'eager'), image.decode())));
  await frame();
  const observer = new PerformanceObserver(() => {});
  observer.observe({ type: 'layout-shift', buffered: true });
  return {
    shifts: observer.takeRecords().map(({ value }) => value),
    moved: boxes().filter((box, n) => box.some((length, side) => Math.abs(length - before[n][side]) > 2)),
    width: document.documentElement.scrollWidth,
  };
})()`;

async function axeFindings(tab: Page) {
  await tab.evaluate(axe.source);
  const { violations }: axe.AxeResults = await tab.evaluate("axe.run({ resultTypes: ['violations'] })");
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

describe.runIf(hasChromium)('the starter site in a browser', () => {
  const site = useSite('sqlite', {}, { sites: [] });
  const open = useBrowser(site);
  const field = (tab: Page, name: string) => tab.getByRole('textbox', { name, exact: true });
  const visit = async (path: string) => (await site.visitor.get(path)).text;
  beforeAll(async () => void (await migrateOldBlog(site)));

  test.each([
    [1360, 'light'],
    [390, 'dark'],
  ] as const)(
    'at %i px, %s, no page has an axe finding, a layout shift or too much width',
    async (width, colorScheme) => {
      const httpCredentials = { username: 'guest', password: 'lantern' };
      const viewport = { width, height: 800 };
      const tab = await open('', {
        as: 'nobody',
        refusals: [401, 404],
        viewport,
        colorScheme,
        httpCredentials,
      });
      let release = () => {};
      let released: Promise<void>;
      await tab.exposeFunction('releaseImages', () => release());
      await tab.route('/media/*', async (route) => {
        await released;
        // JPEG is far quicker to encode than AVIF.
        await route.continue({ headers: { accept: 'image/jpeg' } });
      });

      for (const path of PATHS) {
        released = new Promise((resolve) => (release = resolve));
        await tab.goto(path, { waitUntil: 'domcontentloaded' });
        await tab.waitForFunction('document.styleSheets.length === 3');
        expect.soft(await tab.evaluate(MEASURE), path).toEqual({ shifts: [], moved: [], width });
        expect.soft(await axeFindings(tab), path).toEqual([]);
      }
    },
    120_000,
  );

  test('an editor adds a page with a cover, puts it in the menu, and adds a block to the home page', async () => {
    const tab = await open('/collections/pages', { as: 'editor' });
    await tab.getByRole('link', { name: /^New / }).click();
    await field(tab, 'Title').fill('Visit us');
    await field(tab, 'Text').fill('Take the ferry.');
    await tab.locator('[data-field=cover] input[type=file]').setInputFiles('starter/data/media/tide.jpg');
    await tab.locator('iframe:not([hidden])').contentFrame().locator('img.cover').waitFor();
    await expectText(
      tab.getByRole('group', { name: 'Preview of the search result' }),
      'Visit us | Fieldnotes',
    );
    await site.visitor.get('/visit-us').expect(404);
    await button(tab, 'Publish').click();
    await expect
      .poll(() => visit('/visit-us'))
      .toMatch(/<img [^>]*srcset[^>]*class="cover".*Take the ferry/s);

    await tab.goto('/admin/collections/menu/records/new');
    await field(tab, 'Text').fill('Visit');
    await button(tab, 'Choose from Pages').click();
    await button(tab.getByRole('dialog'), 'Visit us').click();
    await button(tab, 'Save').click();
    await expect.poll(() => visit('/')).toContain('<a href="/visit-us">Visit</a>');
    await tab.goto('/admin/collections/menu');
    await button(tab, 'Reorder').click();
    await button(tab, 'Move Visit up').click();
    await expect
      .poll(() => visit('/'))
      .toMatch(/>About<\/a>\s*<a href="\/visit-us">Visit<\/a>\s*<a href="\/contact"/);

    await tab.goto('/admin/collections/home');
    await button(tab, 'Add to Sections').click();
    await tab.getByRole('menuitem', { name: 'Gallery' }).click();
    await tab.locator('[data-field="sections.5.heading"]').getByRole('textbox').fill('From the summer');
    await tab
      .locator('[data-field="sections.5.pictures"] input[type=file]')
      .setInputFiles('starter/data/media/moon.jpg');
    await tab.locator('iframe:not([hidden])').contentFrame().locator('.tiles img').waitFor();
    expect(await visit('/')).not.toContain('From the summer');
    await button(tab, 'Publish').click();
    await expect.poll(() => visit('/')).toContain('<h2>From the summer</h2>');

    await tab.goto('/');
    expect(await axeFindings(tab)).toEqual([]);
  });

  test('a visitor subscribes, and the browser solves the challenge', async () => {
    const tab = await open('', { as: 'nobody' });
    await tab.goto('/');
    await field(tab, 'Your email address').fill('reader@example.com');
    await button(tab, 'Subscribe').click();
    await tab.waitForURL('/subscribed');
    await expectText(tab.getByRole('main'), 'You are on the list');
    expect((await site.operator.get('/rest/subscribers')).body).toMatchObject([
      { email: 'reader@example.com' },
    ]);
  });
});
