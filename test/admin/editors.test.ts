import type { Page } from 'playwright-core';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { signIn } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const idOf = (n: number) => `a0000000000000000000000${n}`;
const [HAMLET, LEAR, OPENING] = [idOf(1), idOf(2), idOf(3)];
const show = { type: 'lookup', collection: 'shows_v2' };
const title_en = { type: 'text', label: 'Title' };

const files = {
  'collections/news_items.json': {
    label: 'News',
    title: 'title_en',
    drafts: true,
    fields: { title_en, photo: { type: 'image' }, show, featured: { type: 'bool' }, extra: { type: 'json' } },
  },
  'collections/shows_v2.json': {
    label: 'Shows',
    fields: { title_en, box_code: { type: 'text', label: 'Box office code', unique: true } },
  },
  'collections/menu.json': { sortable: true, fields: { title_en } },
  'collections/prices.json': { editors: 'read', fields: { title_en, rules: { type: 'json' } } },
  'collections/tokens.json': { editors: false },
  'collections/archive.json': { drafts: true, fields: { title_en } },
  'collections/group_bookings.json': {
    fields: { contact_name: { type: 'text', label: 'Your name' }, show },
    form: {},
  },
  'data/shows_v2.json': [
    { _id: HAMLET, title_en: 'Hamlet', box_code: 'H' },
    { _id: LEAR, title_en: 'King Lear', box_code: 'L' },
  ],
  'data/news_items.json': [
    { _id: OPENING, title_en: 'The season opens with a long title that has to wrap', featured: true },
  ],
  'data/menu.json': ['Home', 'Shows', 'Visit'].map((text) => ({ title_en: text })),
  'data/prices.json': [{ title_en: 'Stalls', rules: { weekday: 20 } }],
  'data/archive.json': Array.from({ length: 50 }, (_, n) => ({ title_en: `Old ${n}` })),
};

/** Ids, JSON, and the code names of this site's collections and fields. */
const CODE = /[\da-f]{24}|[{}]|JSON|\w_\w|\/rest\//;

describe.runIf(hasChromium)("an editor's admin", () => {
  const site = useSite('sqlite', files);
  const open = useBrowser(site);
  const titles = (tab: Page) => tab.getByRole('table').getByRole('link').allInnerTexts();
  const stored = async (name: string): Promise<string[]> =>
    (await site.operator.get(`/rest/${name}`)).body.map((record: { title_en: string }) => record.title_en);

  beforeAll(async () => {
    const { api } = await signIn(site, 'editor');
    const picture = await sharp({ create: { width: 80, height: 80, channels: 3, background: 'teal' } })
      .png()
      .toBuffer();
    const { ids: photo } = (await site.operator.post('/media').attach('file', picture, 'sea.png')).body;
    await site.operator.patch(`/rest/news_items/${OPENING}`).send({ photo }).expect(200);
    const draft = async (collection: string, fields: object) =>
      (await api('POST /draft', { collection, fields }).expect(200)).body;
    await draft('news_items', { title_en: 'Casting call', show: LEAR, extra: { a: [1] } });
    const { collection, id, token } = await draft('news_items', { title_en: 'Gala night' });
    await api('POST /draft/publish', { collection, id, token, at: '2099-01-01T10:00' }).expect(200);
    await draft('archive', { title_en: 'Unfinished' });
    const post = { contact_name: 'Zoe', show: HAMLET };
    await site.visitor.post('/cloud/routes/forms/group_bookings').send(post).expect(201);
    const mistake = (await api('POST /record', { collection: 'menu', fields: { title_en: 'Mistake' } })).body;
    await api('DELETE /records', { collection: 'menu', ids: [mistake.id] }).expect(200);
  });

  test('the sidebar lists content by label, and the home screen shows what waits', async () => {
    const tab = await open('', { as: 'editor' });
    const links = tab.getByRole('navigation', { name: 'Main' }).locator('.scrolls').getByRole('link');
    await expect
      .poll(() => links.allInnerTexts())
      .toEqual([
        'Home',
        'Archive',
        'Menu',
        'News',
        'Prices',
        'Shows',
        'Group bookings',
        'Media',
        'Trash',
        'Redirects',
      ]);
    const card = (name: string) => tab.locator('section', { has: tab.getByRole('heading', { name }) });
    await expectText(card('Your drafts'), 'Casting call');
    await expectText(card('Scheduled'), 'Will be published on 1 Jan 2099, 10:00');
    await expectText(card('Recent changes'), 'Menu · Deleted by');
    await expectText(card('Form submissions').locator('.badge'), 'New');

    await tab.getByRole('link', { name: 'Zoe' }).click();
    await expectText(tab.getByRole('article'), 'Your name\nZoe\nShow\nHamlet');
    await tab.goBack();
    await expectText(card('Form submissions'), 'Zoe');
    expect(await card('Form submissions').locator('.badge').count()).toBe(0);
  });

  test.each([
    { colorScheme: 'light', width: 1360 },
    { colorScheme: 'dark', width: 390 },
  ] as const)('no screen shows code, and each fits and passes axe: $colorScheme, $width px', async (look) => {
    const { colorScheme, width } = look;
    const tab = await open('', { as: 'editor', colorScheme, viewport: { width, height: 800 } });
    for (const [path, text] of [
      ['/home', 'Casting call'],
      ['/collections/news_items', 'Gala night'],
      [`/collections/news_items?filter={"show":"${LEAR}"}`, 'King Lear'],
      ['/collections/menu?reorder', 'Visit'],
      ['/collections/prices', 'Stalls'],
      ['/collections/shows_v2/import', 'spreadsheet'],
      ['/collections/tokens', 'There is no such collection'],
      ['/forms/group_bookings', 'Hamlet'],
      ['/trash', 'Mistake'],
    ] as const) {
      await tab.goto(`/admin${path}`);
      await expectText(tab.getByRole('main'), text);
      expect(await tab.locator('body').innerText(), path).not.toMatch(CODE);
      const widest =
        "Math.max(...[...document.querySelectorAll('html, .table-frame, .scrolls')].map((e) => e.scrollWidth - e.clientWidth))";
      expect(await tab.evaluate(widest), path).toBe(0);
      await expectAccessible(tab);
    }
  });

  test('a list includes drafts, and is narrowed by status and by conditions in words', async () => {
    const tab = await open('/collections/news_items', { as: 'editor' });
    await expect
      .poll(() => titles(tab))
      .toEqual(['Gala night', 'Casting call', expect.stringMatching(/^The season/)]);
    expect(await tab.getByRole('row', { name: 'The season' }).locator('img').count()).toBe(1);
    await expectText(tab.getByRole('row', { name: 'Casting call' }), 'King Lear');
    await tab.getByLabel('Status').selectOption('Scheduled');
    await expect.poll(() => titles(tab)).toEqual(['Gala night']);
    await tab.getByLabel('Status').selectOption('All statuses');

    await button(tab, 'Filter').click();
    await tab.getByLabel('Comparison').selectOption('contains');
    await tab.getByLabel('Value').fill('call?');
    await button(tab, 'Apply').click();
    await expectText(tab.locator('.condition'), 'Title contains\ncall?');
    await expectText(tab.getByRole('main'), 'No record matches');
    await button(tab, 'Filter').click();
    await tab.getByLabel('Field').selectOption('Featured');
    await tab.getByLabel('Value').selectOption('Yes');
    await button(tab, 'Apply').click();
    await button(tab, 'Remove: Title contains').click();
    await expect.poll(() => titles(tab)).toEqual([expect.stringMatching(/^The season/)]);

    await button(tab, 'Remove: Featured is').click();
    await button(tab, 'Filter').click();
    await tab.getByLabel('Field').selectOption('Show');
    await tab.getByLabel('Value').selectOption('King Lear');
    await button(tab, 'Apply').click();
    await expect.poll(() => titles(tab)).toEqual(['Casting call']);
  });

  test('drafts and published records share the pages of a list, and one Undo brings all of them back', async () => {
    const tab = await open('/collections/archive', { as: 'editor' });
    await expectText(tab.getByRole('main'), '1–50 of 51');
    await button(tab, 'Next page').click();
    await expect.poll(() => titles(tab)).toEqual(['Old 0']);
    await tab.getByLabel('Select this page').check();
    await button(tab, 'Select all 51').click();
    await button(tab, 'Delete selected').click();
    await button(tab, 'Delete').click();
    await expectText(tab.getByRole('status'), 'Deleted 51 records');
    expect(await stored('archive')).toEqual([]);
    await button(tab, 'Undo').click();
    await expectText(tab.getByRole('main'), '51–51 of 51');
    expect(await stored('archive')).toHaveLength(50);
  });

  test('a read-only collection offers no way to change it', async () => {
    const tab = await open('/collections/prices', { as: 'editor' });
    await expectText(tab.getByRole('main'), 'Stalls');
    expect(await tab.getByRole('main').innerText()).not.toMatch(/New record|Import/);
    expect(await tab.getByRole('checkbox').count()).toBe(0);
  });

  test('a menu is reordered by keyboard and by dragging', async () => {
    const tab = await open('/collections/menu', { as: 'editor' });
    await button(tab, 'Reorder').click();
    await button(tab, 'Move Visit up').press('Enter');
    await tab.keyboard.press('Enter');
    await expect.poll(() => stored('menu')).toEqual(['Visit', 'Home', 'Shows']);
    await expectText(tab.getByRole('main'), 'Order saved');

    const handles = tab.locator('.drag-handle');
    const { x = 0, y = 0 } = (await handles.last().boundingBox()) ?? {};
    await handles.first().hover();
    await tab.mouse.down();
    await tab.mouse.move(x + 10, y + 25, { steps: 10 });
    await expectText(tab.getByRole('listitem').last(), 'Visit');
    await tab.mouse.up();
    await expect.poll(() => stored('menu')).toEqual(['Home', 'Shows', 'Visit']);
  });

  test('a delete says what uses the record, and the trash explains a clash, restores and erases', async () => {
    const tab = await open('/collections/shows_v2', { as: 'editor', refusals: [409] });
    await tab.getByLabel('Select King Lear').check();
    await button(tab, 'Delete selected').click();
    await expectText(tab.getByRole('dialog'), 'Casting call');
    await button(tab, 'Delete').click();
    await expectText(tab.getByRole('status'), 'Deleted 1 record');
    await site.operator.patch(`/rest/shows_v2/${HAMLET}`).send({ box_code: 'L' }).expect(200);

    await tab.getByRole('link', { name: 'Trash' }).click();
    await button(tab, 'Restore King Lear').click();
    await expectText(tab.getByRole('alert'), 'Hamlet now has the same “Box office code”');
    await site.operator.patch(`/rest/shows_v2/${HAMLET}`).send({ box_code: 'H' }).expect(200);
    await button(tab, 'Restore King Lear').click();
    await expect.poll(() => stored('shows_v2')).toContain('King Lear');

    await button(tab, 'Erase Mistake').click();
    await expectText(tab.getByRole('dialog'), 'This cannot be undone.');
    await button(tab, 'Erase permanently').click();
    await expectText(tab.getByRole('main'), 'The trash is empty');
  });
});
