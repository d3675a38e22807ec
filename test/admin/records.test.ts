import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const fields = {
  title: { type: 'text', required: true },
  body: { type: 'markdown' },
  author: { type: 'lookup', collection: 'authors' },
  cover: { type: 'image', many: false },
  tags: { type: 'option', many: true, options: ['sea', 'food'] },
  extra: { type: 'json' },
};

describe.runIf(hasChromium)('records', () => {
  const site = useSite('sqlite', {
    'collections/posts.json': { fields },
    'collections/lists.json': {
      fields: { shared: { type: 'bool', default: true }, items: { type: 'child' } },
    },
    'collections/items.json': { fields: { text: { type: 'text' } } },
    'data/posts.json': [{ title: 'Tides' }],
    'data/authors.json': [{ name: 'Ann' }, { name: 'Bo' }],
    'data/numbers.json': Array.from({ length: 120 }, (_, n) => ({ n })),
  });
  const open = useBrowser(site);
  const stored = async (path: string) => (await site.operator.get(`/rest/${path}`)).body;

  test('a developer edits a record, with the control that suits each field', async () => {
    const tab = await open('/collections/posts', { as: 'developer', refusals: [400] });
    await tab.getByRole('cell', { name: 'Tides' }).click();
    const form = tab.getByRole('main');
    await form.getByLabel('title').fill('');
    await button(form, 'Save').click();
    await form.locator('[data-field=title] .error').waitFor();
    await form.getByLabel('title').fill('<b>Ebb</b>');

    await form
      .getByRole('textbox', { name: 'body' })
      .fill('**Low** <img src="x" style="color:red" onerror="console.error(1)">');
    await button(form.getByRole('group', { name: 'View of Body' }), 'Preview').click();
    await expectText(form.locator('.prose strong'), 'Low');
    await button(form, 'Choose from Authors').click();
    await tab.getByRole('dialog', { name: 'Choose from Authors' }).getByText('Ann').click();
    const buffer = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } })
      .png()
      .toBuffer();
    await form.locator('input[type=file]').setInputFiles({ name: 'sea.png', mimeType: 'image/png', buffer });
    await expectText(form, 'sea.png');
    await form.getByLabel('food').check();

    await form.getByLabel('extra').fill('{"a":');
    await tab.reload();
    expect(await form.getByLabel('extra').inputValue()).toBe('{"a":');
    expect(await button(form, 'Save').isDisabled()).toBe(true);
    await form.getByLabel('extra').fill('{"a":1}');
    await expectAccessible(tab);
    await button(form, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');

    await tab.getByRole('link', { name: 'Back', exact: true }).click();
    await expectText(tab.getByRole('main'), '<b>Ebb</b>');
    expect(await stored('posts?fetchmediadata=true')).toMatchObject([
      { author: [{ name: 'Ann' }], cover: [{ origname: 'sea.png' }], tags: ['food'], extra: { a: 1 } },
    ]);
  });

  test('the grid pages and filters, and deletes all that the filter matches', async () => {
    const tab = await open('/collections/numbers');
    await button(tab, 'Next page').click();
    await expectText(tab.getByRole('main'), '51–100 of 120');
    await button(tab, 'Filter').click();
    await tab.getByLabel('Comparison').selectOption('is more than');
    await tab.getByLabel('Value').fill('59');
    await button(tab, 'Apply').click();
    await expectText(tab.getByRole('main'), '1–50 of 60');
    await tab.getByLabel('Select this page').check();
    await button(tab, 'Select all 60').click();
    await expectAccessible(tab);
    await button(tab, 'Delete selected').click();
    await button(tab, 'Delete').click();
    await expectText(tab.getByRole('main'), 'No record matches');
    expect(await stored('numbers')).toHaveLength(60);
  });

  test("a view's snippet is a page that shows the same records", async () => {
    const tab = await open('/collections/authors?search=bo');
    await button(tab, 'Use in code').click();
    await site.change({ 'pages/found.hbs': publicPage(await tab.locator('pre').first().innerText()) });
    expect((await site.visitor.get('/found')).text.trim()).toBe('<p>Bo</p>');
  });

  test('the second of two who save a record sees the difference, and chooses', async () => {
    const { _id } = (await site.operator.post('/rest/drafts').send({ text: 'First' })).body;
    const tab = await open(`/collections/drafts?record=${_id}`, { refusals: [409] });
    await tab.getByLabel('text').fill('Mine');
    await site.operator.patch(`/rest/drafts/${_id}`).send({ text: 'Changed elsewhere' }).expect(200);
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('dialog', { name: 'Someone else saved' }), 'Changed elsewhere');
    await button(tab, 'Save mine').click();
    await expect.poll(() => stored('drafts')).toMatchObject([{ text: 'Mine' }]);
  });

  test('a view that runs out of time is offered an index', async () => {
    const tab = await open('/collections/authors', { refusals: [504] });
    await tab.getByRole('table').waitFor();
    await tab.route('**/api/records?*', (route) => route.fulfill({ status: 504, json: {} }), { times: 1 });
    await button(tab, 'Name').click();
    await button(tab, 'Add the index').click();
    await expectText(tab.getByRole('table'), 'Ann');
    await tab.getByRole('link', { name: 'Indexes' }).click();
    await expectText(tab.getByRole('region', { name: 'Indexes' }), 'name');
  });

  test('a new record begins with the defaults, and is given a child', async () => {
    const tab = await open('/collections/lists?record=');
    expect(await tab.getByLabel('shared').isChecked()).toBe(true);
    await button(tab, 'Save').click();
    await tab.getByRole('link', { name: 'Add one' }).click();
    await tab.getByLabel('text').fill('Milk');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');
    await tab.waitForURL(/items\/records\/\w{24}/);
    await tab.getByRole('link', { name: 'Back', exact: true }).click();
    await tab.getByRole('link', { name: '1 item' }).click();
    await expectText(tab.getByRole('table'), 'Milk');
    expect(await stored('lists?fetchchildren=true')).toMatchObject([
      { shared: true, items: [{ text: 'Milk' }] },
    ]);
  });

  test('a developer makes a collection, gives it a field, and opens it to the public', async () => {
    const tab = await open('/collections?new', { as: 'developer' });
    await tab.getByLabel('Name', { exact: true }).fill('shirts');
    await button(tab, 'Create').click();
    await button(tab, 'Add field').click();
    await tab.getByLabel('Field name').fill('size');
    await tab.getByLabel('Type').selectOption('Choice');
    await tab.getByLabel('Choices').fill('S, M');
    await tab.getByLabel('Anyone may create').check();
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expect
      .poll(async () => (await site.visitor.post('/rest/shirts').send({ size: 'L' })).text)
      .toContain('Must be one of S, M');
  });
});
