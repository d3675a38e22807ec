import type { Page, Route } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { password, useAdminApi } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const quote = { label: 'Quote', fields: { words: { type: 'text' } } };

describe.runIf(hasChromium)('the editing screen', () => {
  const site = useSite('sqlite', {
    'collections/news.json': {
      label: 'News',
      title: 'headline',
      drafts: true,
      fields: {
        headline: { type: 'text', required: true },
        summary: { type: 'text' },
        slug: { type: 'slug', from: 'headline' },
        body: { type: 'richtext' },
        writer: { type: 'lookup', collection: 'people', onDelete: 'unset' },
        sections: { type: 'blocks', blocks: { quote } },
      },
    },
    'collections/people.json': { title: 'name', fields: { name: { type: 'text' }, town: { type: 'text' } } },
    'collections/contact.json': {
      label: 'Contact details',
      single: true,
      fields: { phone: { type: 'text' } },
    },
    'hooks/person.js': `Cloud.post('/person', async (req, res) =>
      res.json(await Cloud.db.insertOne('people', { _id: req.params.id, name: 'Odd' })));`,
    'collections/prices.json': { editors: 'read', fields: { name: { type: 'text' } } },
  });
  const open = useBrowser(site);
  const admin = useAdminApi(site, 'developer');

  const add = async (collection: string, record: object): Promise<string> =>
    (await site.operator.post(`/rest/${collection}`).send(record).expect(201)).body._id;
  const live = async (id: string) => (await site.operator.get(`/rest/news/${id}`)).body;
  const draft = async (id: string) =>
    (await admin.read('GET /draft', { collection: 'news', id }))?.draft?.fields;
  const field = (tab: Page, name: string) => tab.getByRole('textbox', { name: new RegExp(`^${name}$`, 'i') });
  const main = (tab: Page) => tab.getByRole('main');

  async function edit(record: object, refusals: number[] = []) {
    const id = await add('news', record);
    const tab = await open(`/collections/news/records/${id}`, { as: 'editor', refusals });
    await field(tab, 'Headline').waitFor();
    return { id, tab };
  }

  async function choose(tab: Page, action: string): Promise<void> {
    await button(tab, 'More actions').click();
    await button(tab, action).click();
  }

  /** Resolves to the next write of a draft, which waits until the test lets it go on. */
  function holdSave(tab: Page): Promise<Route> {
    let isHeld = false;
    return new Promise((resolve) => {
      void tab.route('**/api/draft?*', (route) => {
        if (isHeld || route.request().method() === 'GET') return route.fallback();
        isHeld = true;
        resolve(route);
      });
    });
  }

  test('a new record gets its address without losing the cursor, and a slow save does not undo later typing', async () => {
    const tab = await open('/collections/news/records/new', { as: 'editor' });
    const held = holdSave(tab);
    await field(tab, 'Headline').pressSequentially('One');
    const first = await held;
    await tab.keyboard.type(' two');
    await first.continue();
    await tab.waitForURL(/records\/\w{24}$/);
    await tab.keyboard.type(' three');
    const id = tab.url().slice(-24);
    await expect.poll(() => draft(id)).toEqual({ headline: 'One two three' });
    await site.operator.get(`/rest/news/${id}`).expect(404);
  });

  test('Publish waits for the autosave that is on its way, and leaves no draft behind', async () => {
    const { id, tab } = await edit({ headline: 'Old' });
    const held = holdSave(tab);
    await field(tab, 'Headline').fill('Middle');
    const first = await held;
    await field(tab, 'Headline').fill('New');
    await field(tab, 'Slug').fill('My Page');
    await button(tab, 'Publish').click();
    await first.continue();
    await expectText(tab.getByRole('status'), 'Published');
    expect(await field(tab, 'Slug').inputValue()).toBe('my-page');
    await tab.getByRole('link', { name: 'Back', exact: true }).click();
    await tab.waitForURL(/news$/);
    expect(await live(id)).toMatchObject({ headline: 'New', slug: 'my-page' });
    expect(await draft(id)).toBeUndefined();
  });

  test('typing survives leaving the page, a save whose response is lost, and a reload while saves fail', async () => {
    const { id, tab } = await edit({ headline: 'Old' }, [409, 503]);
    await field(tab, 'Headline').fill('Left at once');
    await tab.getByRole('link', { name: 'Back', exact: true }).click();
    await expect.poll(() => draft(id)).toMatchObject({ headline: 'Left at once' });

    await tab.goBack();
    const held = holdSave(tab);
    await field(tab, 'Headline').fill('Arrived');
    const lost = await held;
    await lost.fetch();
    await field(tab, 'Headline').fill('Arrived, and more');
    await lost.fulfill({ status: 503, json: {} });
    await expect.poll(() => draft(id)).toMatchObject({ headline: 'Arrived, and more' });

    await tab.route('**/api/draft?*', (route) =>
      route.request().method() === 'GET' ? route.fallback() : route.fulfill({ status: 503, json: {} }),
    );
    await field(tab, 'Summary').fill('Kept by the browser');
    await expectText(tab.getByRole('alert'), 'not saved yet');
    tab.on('dialog', (leaving) => void leaving.accept());
    await tab.reload();
    await expectText(tab.getByRole('alert'), 'not saved yet');
    await tab.unrouteAll();
    await expect.poll(() => draft(id)).toMatchObject({ summary: 'Kept by the browser' });
    await expectText(main(tab), 'Draft saved');
  });

  test('what is typed after the session has ended is saved once the user has signed in again', async () => {
    const { id, tab } = await edit({ headline: 'Old' }, [401]);
    await tab.context().clearCookies();
    await field(tab, 'Headline').fill('Typed while signed out');
    await tab.getByRole('dialog', { name: 'Sign in again' }).getByLabel('Password').fill(password);
    await tab.keyboard.press('Enter');
    await expect.poll(() => draft(id)).toMatchObject({ headline: 'Typed while signed out' });
  });

  test("a colleague's draft is merged by field, and is never overwritten unseen", async () => {
    const { id, tab } = await edit({ headline: 'Old' }, [409]);
    const theirs = (changes: object) =>
      site.operator.patch(`/rest/news/_drafts/${id}`).send(changes).expect(200);
    await theirs({ summary: 'Their summary' });
    await field(tab, 'Headline').fill('Mine');
    await expect.poll(() => draft(id)).toMatchObject({ headline: 'Mine', summary: 'Their summary' });
    await expectText(main(tab), 'Draft saved');
    expect(await field(tab, 'Summary').inputValue()).toBe('Their summary');

    await theirs({ headline: 'Theirs' });
    await field(tab, 'Headline').fill('Mine again');
    await expectText(tab.getByRole('alert'), 'Someone else has also changed Headline');
    tab.on('dialog', (leaving) => void leaving.accept());
    await tab.reload();
    await button(tab, 'Publish').click();
    await expectText(tab.locator('.only-before'), 'Theirs');
    await expectText(tab.locator('.only-after'), 'Mine again');
    await expectAccessible(tab);
    expect(await draft(id)).toMatchObject({ headline: 'Theirs' });
    await button(tab, 'Take theirs').click();
    await expect.poll(() => field(tab, 'Headline').inputValue()).toBe('Theirs');
  });

  test('a draft whose published record has changed shows both before it is published', async () => {
    const { id, tab } = await edit({ headline: 'Old', summary: 'Old' }, [409]);
    await field(tab, 'Headline').fill('My headline');
    await field(tab, 'Summary').fill('My summary');
    await expect.poll(() => draft(id)).toMatchObject({ summary: 'My summary' });
    await site.operator
      .patch(`/rest/news/${id}`)
      .send({ headline: 'Live headline', summary: 'Live summary' });
    await button(tab, 'Publish').click();
    await expectText(tab.locator('.only-before'), 'Live headline');
    await expectText(tab.locator('.only-after'), 'My headline');
    expect(await live(id)).toMatchObject({ headline: 'Live headline' });
    await tab.getByRole('button', { name: /Use the published version\s+of Summary/ }).click();
    await button(tab, 'Go ahead with this draft').click();
    await expect.poll(() => live(id)).toMatchObject({ headline: 'My headline', summary: 'Live summary' });
  });

  test('an invalid draft is kept but not published, and Discard can be undone', async () => {
    const { id, tab } = await edit({ headline: 'Old' }, [400]);
    await field(tab, 'Headline').fill('');
    await field(tab, 'Summary').fill('A long afternoon of work');
    await button(tab, 'Publish').click();
    await expectText(tab.getByRole('alert'), 'Some fields need attention');
    expect(await field(tab, 'Headline').getAttribute('aria-invalid')).toBe('true');

    await choose(tab, 'Discard changes');
    await button(tab.getByRole('dialog'), 'Discard changes').click();
    await expect.poll(() => field(tab, 'Headline').inputValue()).toBe('Old');
    expect(await draft(id)).toBeUndefined();
    await button(tab, 'Undo').click();
    await expect.poll(() => draft(id)).toMatchObject({ summary: 'A long afternoon of work' });
    expect(await live(id)).toMatchObject({ headline: 'Old' });
  });

  test('a schedule says when it lacks later changes, and can be cancelled; a record can be unpublished', async () => {
    const { id, tab } = await edit({ headline: 'Old' });
    const schedules = async () => (await admin.read('GET /draft', { collection: 'news', id })).schedules;
    await field(tab, 'Headline').fill('Later');
    await button(tab, 'Schedule').click();
    await tab.getByLabel('Publish on').fill('2001-01-01T09:00');
    await tab.keyboard.press('Enter');
    await expectText(tab.getByRole('dialog'), 'Choose a time in the future');
    await tab.getByLabel('Publish on').fill('2099-01-31T09:00');
    await tab.keyboard.press('Enter');
    await expectText(main(tab), 'will be published on 31 Jan 2099, 09:00');
    expect(await button(tab, 'Include them').count()).toBe(0);
    await field(tab, 'Summary').fill('An afterthought');
    await button(tab, 'Include them').click();
    await button(tab, 'Include them').waitFor({ state: 'hidden' });
    await button(tab, 'Cancel schedule').click();
    await expect.poll(schedules).toEqual([]);

    await choose(tab, 'Unpublish later…');
    await button(tab.getByRole('dialog'), 'Schedule').click();
    await expectText(main(tab), 'will be unpublished on');
    await choose(tab, 'Unpublish now');
    await button(tab, 'Unpublish').click();
    await expectText(tab.getByRole('status'), 'Unpublished');
    await site.operator.get(`/rest/news/${id}`).expect(404);
    expect(await draft(id)).toMatchObject({ headline: 'Later', summary: 'An afterthought' });
  });

  test('history shows words, titles and blocks, and no markup or ids', async () => {
    const [ann, bo] = [await add('people', { name: 'Ann' }), await add('people', { name: 'Bo' })];
    const quotes = (...all: string[]) => all.map((words) => ({ _type: 'quote', words }));
    const before = {
      body: '<p>Doors open at <b>seven</b></p>',
      writer: [ann],
      sections: quotes('A', 'B', 'C', 'Fine'),
    };
    const after = {
      body: '<p>Doors open at <b>eight</b></p>',
      writer: [bo],
      sections: quotes('C', 'A', 'B', 'Superb'),
    };
    const { id, tab } = await edit({ headline: 'Gala', ...before });
    await site.operator.patch(`/rest/news/${id}`).send(after).expect(200);
    await button(tab, 'History').click();
    await tab.getByText(/^Changed: .*Writer/).click();
    const versions = tab.locator('.versions');
    await expect.poll(() => versions.locator('del').allInnerTexts()).toEqual(['seven', 'Ann', 'Fine']);
    await expect.poll(() => versions.locator('ins').allInnerTexts()).toEqual(['eight', 'Bo', 'Superb']);
    await expectText(versions, 'moved from place 3 to 1');
    expect(await versions.innerText()).not.toMatch(/[<{]|[0-9a-f]{24}|_type/);
    await expectAccessible(tab);
  });

  test('without drafts, a restore is live at once and can be undone; a delete says what uses the record', async () => {
    const id = await add('people', { name: 'Cy', town: 'Hull' });
    const story = await add('news', { headline: 'By Cy', writer: [id] });
    const person = async () => (await site.operator.get(`/rest/people/${id}`)).body;
    const tab = await open(`/collections/people?record=${id}`, { as: 'editor' });
    await field(tab, 'Town').fill('York');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');
    await button(tab, 'History').click();
    await tab.getByText('The first version').click();
    await button(tab, 'Restore this version').click();
    await button(tab, 'Restore').click();
    await expect.poll(person).toMatchObject({ town: 'Hull' });
    await button(tab, 'Undo').click();
    await expectText(tab.getByRole('status'), 'Undone');
    expect(await person()).toMatchObject({ town: 'York' });

    await choose(tab, 'Delete');
    await expectText(tab.getByRole('dialog', { name: 'Delete “Cy”?' }), 'By Cy');
    await button(tab.getByRole('dialog'), 'Delete').click();
    await tab.waitForURL(/people$/);
    await button(tab, 'Undo').click();
    await expect.poll(() => live(story)).toMatchObject({ writer: [{ name: 'Cy' }] });
  });

  test('typing in a record that someone has deleted can be saved as a new one', async () => {
    const { id, tab } = await edit({ headline: 'Doomed' }, [409]);
    await site.operator.delete(`/rest/news/${id}`).expect(200);
    await field(tab, 'Summary').fill('Rescued');
    await button(tab, 'Save as a new item').click();
    await tab.waitForURL((url) => /\w{24}$/.test(url.pathname) && !url.pathname.endsWith(id));
    expect(await draft(tab.url().slice(-24))).toMatchObject({ headline: 'Doomed', summary: 'Rescued' });
  });

  test('a single collection opens in its form, and a read-only one offers no action', async () => {
    const tab = await open('/collections/contact', { as: 'editor' });
    await field(tab, 'Phone').fill('0123');
    await button(tab, 'Save').click();
    await tab.waitForURL(/records\/\w{24}$/);
    await tab.goto('/admin/collections/contact');
    expect(await field(tab, 'Phone').inputValue()).toBe('0123');
    expect(await main(tab).innerText()).not.toMatch(/JSON|[0-9a-f]{24}/);

    await tab.goto(`/admin/collections/prices/records/${await add('prices', { name: 'Stalls' })}`);
    await expectText(main(tab), 'Read only');
    expect(await main(tab).getByRole('button').allInnerTexts()).toEqual(['Preview', 'History']);
  });

  test.each(['new', '../a b'])('a developer edits the record with the id %j as JSON', async (id) => {
    await site.operator.post('/cloud/routes/person').send({ id }).expect(200);
    const tab = await open(`/collections/people?record=${encodeURIComponent(id)}`, { as: 'developer' });
    await button(tab, 'JSON').click();
    await expectText(field(tab, 'The record as JSON'), '"name": "Odd"');
    await expectText(tab.locator('.facts'), id);
  });
});
