import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the schema editor', () => {
  const ann = 'a'.repeat(24);
  const site = useSite('sqlite', {
    'collections/books.json': {
      fields: { title: { type: 'text' }, author: { type: 'lookup', collection: 'people' } },
    },
    'collections/news.json': { fields: { headline: { type: 'text', name: 'own', label: { en: 'Odd' } } } },
    'collections/halls.json': { fields: { seats: { type: 'text' } } },
    'data/halls.json': [{ seats: 'about 200' }],
    'pages/hall.hbs': '{{seats}}',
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

  test('previews a change of type, and renames a field and its collection', async () => {
    const tab = await open('/collections/halls/schema', { as: 'developer' });
    const dialog = tab.getByRole('dialog');
    await tab.getByLabel('Type', { exact: true }).selectOption('number');
    await button(tab, 'Save').click();
    await expectText(dialog, '"about 200"');
    await expectAccessible(tab);
    await button(tab, 'Keep editing').click();

    await tab.getByLabel('Type', { exact: true }).selectOption('text');
    await tab.getByLabel('Field name').fill('capacity');
    await button(tab, 'Save').click();
    await expectText(dialog, 'pages/hall.hbs');
    await expectAccessible(tab);
    await dialog.getByRole('button', { name: 'Rename', exact: true }).click();
    await tab.getByText('Saved', { exact: true }).first().waitFor();

    await tab.getByLabel('Rename to').fill('rooms');
    await button(tab, 'Rename collection').click();
    await dialog.getByRole('button', { name: 'Rename', exact: true }).click();
    await tab.waitForURL(/\/collections\/rooms\/schema$/);
    expect((await site.operator.get('/rest/rooms')).body).toMatchObject([{ capacity: 'about 200' }]);
  });

  test('sets the whole content model, with nested fields and their order', async () => {
    const tab = await open('/collections/news/schema', { as: 'developer' });
    const row = (name: string) => tab.getByRole('group', { name, exact: true });
    async function add(action: string, name: string, type?: string) {
      await button(tab, action).click();
      await tab.keyboard.type(name);
      if (type) await row(`Field ${name}`).getByLabel('Type').selectOption(type);
    }
    await button(tab, 'More settings').click();
    await tab.getByLabel('Help').fill('Keep it short.');
    await tab.getByLabel('Maximum characters').fill('60');
    await tab.getByLabel('Several lines').check();
    await add('Add field', 'slug', 'Slug');
    await tab.getByLabel('Label', { exact: true }).fill('Web address');
    await add('Add field', 'sections', 'Blocks');
    await add('Add block to sections', 'faq');
    await tab.getByLabel('Block label').fill('Questions');
    await add('Add field to faq', 'items', 'Group');
    await tab.getByLabel('Repeats').check();
    await row('Field items').getByLabel('Minimum items').fill('1');
    await add('Add field to items', 'answer', 'Rich text');
    await add('Add field to items', '');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('alert'), 'Field 2 in sections.faq.items needs a name.');
    await row('Field items').getByLabel('Field name').last().fill('question');
    await button(tab, 'Move question up').click();
    await button(tab, 'Remove slug').click();
    await button(tab, 'Undo').click();

    await tab.getByLabel('Collection label').fill('Latest news');
    await tab.getByLabel('Title field').selectOption('headline');
    await tab.getByLabel('URL of a record').fill('/news/:slug');
    await tab.getByLabel('Editors').selectOption('Can only look');
    for (const name of ['History of every write', 'Drafts', 'Single record', 'Sortable'])
      await tab.getByLabel(name).check();
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');

    const { definition } = await (
      await tab.request.get('/admin/api/collection?input={"name":"news"}')
    ).json();
    const items = {
      type: 'group',
      many: true,
      min: 1,
      fields: { question: { type: 'text' }, answer: { type: 'richtext' } },
    };
    expect(definition).toEqual({
      ...{ label: 'Latest news', title: 'headline', url: '/news/:slug', editors: 'read' },
      ...{ history: true, drafts: true, single: true, sortable: true },
      fields: {
        headline: {
          type: 'text',
          name: 'own',
          label: { en: 'Odd' },
          help: 'Keep it short.',
          max: 60,
          multiline: true,
        },
        slug: { type: 'slug', from: 'headline', label: 'Web address' },
        sections: { type: 'blocks', blocks: { faq: { label: 'Questions', fields: { items } } } },
      },
    });
    expect(Object.keys(definition.fields)).toEqual(['headline', 'slug', 'sections']);
    expect(Object.keys(definition.fields.sections.blocks.faq.fields.items.fields)).toEqual([
      'question',
      'answer',
    ]);
  });

  test('the settings screen sets how long history and the trash are kept', async () => {
    const tab = await open('/settings');
    await tab.getByLabel('Versions kept of each record').fill('5');
    await tab.getByLabel('Days that deleted records stay in the trash').fill('7');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Settings saved');
    const { value } = await (await tab.request.get('/admin/api/settings')).json();
    expect(value.settings.limits).toEqual({ historyVersions: 5, keepTrashDays: 7 });
  });
});
