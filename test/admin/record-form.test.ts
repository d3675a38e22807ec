import type { Locator, Page } from 'playwright-core';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const [ann, bo, cy] = ['a', 'b', 'c'].map((letter) => letter.repeat(24)) as [string, string, string];

const blocks = {
  quote: { fields: { text: { type: 'text', required: true }, by: { type: 'lookup', collection: 'people' } } },
  story: {
    label: 'Text and picture',
    fields: { body: { type: 'richtext' }, photo: { type: 'image', many: false } },
  },
  faq: {
    label: 'Questions',
    fields: { items: { type: 'group', many: true, fields: { question: { type: 'text', required: true } } } },
  },
};
const shows = {
  url: '/shows/:slug',
  fields: {
    headline: { type: 'text', required: true, help: 'Shown in lists too.', max: 20 },
    slug: { type: 'slug', label: 'Web address', from: 'headline' },
    shortNote: { type: 'text' },
    synopsis: { type: 'text', multiline: true },
    tags: { type: 'text', many: true },
    cast: { type: 'lookup', collection: 'people', many: true },
    venue: {
      type: 'group',
      fields: { city: { type: 'text', required: true }, seats: { type: 'number', min: 1 } },
    },
    sections: { type: 'blocks', blocks },
    extra: { type: 'json' },
  },
};
const quote = (text: string) => ({ _type: 'quote', text });

describe.runIf(hasChromium)('the record form', () => {
  const site = useSite('sqlite', {
    'collections/shows.json': shows,
    'collections/people.json': {
      label: 'Company',
      title: 'stageName',
      fields: { note: { type: 'text' }, stageName: { type: 'text' } },
    },
    'collections/archive.json': { editors: 'read', fields: { sections: { type: 'blocks', blocks } } },
    'data/people.json': Object.entries({ Ann: ann, Bo: bo, Cy: cy }).map(([stageName, _id]) => ({
      _id,
      note: 'Actor',
      stageName,
    })),
  });
  const open = useBrowser(site);
  const field = (tab: Page, path: string): Locator => tab.locator(`[data-field="${path}"]`);

  async function edit(fields: object, { collection = 'shows', search = '', refusals = [] as number[] } = {}) {
    const record = { headline: 'Show', ...fields };
    const { _id } = (await site.operator.post(`/rest/${collection}`).send(record).expect(201)).body;
    const tab = await open(`/collections/${collection}/records/${_id}${search}`, { as: 'editor', refusals });
    const stored = async () => (await site.operator.get(`/rest/${collection}/${_id}?metafields=true`)).body;
    async function save() {
      await button(tab, 'Save').click();
      await expect.poll(async () => (await stored())._version).not.toBe(before);
      return stored();
    }
    const before = (await stored())._version;
    return { tab, save };
  }

  test('shows labels, help and a counter, and keeps line breaks only where there are some', async () => {
    const { tab, save } = await edit({ shortNote: 'One\nTwo' });
    await tab.getByLabel('Headline').fill('🎭'.repeat(22));
    await expectText(field(tab, 'headline'), '2 characters too many');
    await tab.getByLabel('Headline').fill('Lear');
    await expectText(field(tab, 'headline'), '4 of 20 characters');
    await expectText(field(tab, 'headline'), 'Shown in lists too.');
    expect(await field(tab, 'headline').locator('input').count()).toBe(1);
    await tab.getByLabel('Short note').press('Control+End');
    await tab.keyboard.type('!');
    await tab.getByLabel('Synopsis').pressSequentially('A\nB');
    await button(tab, 'Add to Tags').click();
    await tab.getByRole('textbox', { name: 'Tags 1' }).fill('old');
    await tab.keyboard.press('Enter');
    await tab.getByRole('textbox', { name: 'Tags 2' }).fill('king');
    await tab.keyboard.press('Enter');
    await expectAccessible(tab);
    expect(await save()).toMatchObject({
      headline: 'Lear',
      shortNote: 'One\nTwo!',
      synopsis: 'A\nB',
      tags: ['old', 'king'],
    });
  });

  test('Enter in a one-line field does not save, which would change the live site', async () => {
    const { _id } = (await site.operator.post('/rest/shows').send({ headline: 'Live' }).expect(201)).body;
    const tab = await open(`/collections/shows/records/${_id}`, { as: 'editor' });
    await tab.getByLabel('Headline').fill('Half');
    await tab.keyboard.press('Enter');
    await tab.keyboard.type(' and whole');
    await button(tab, 'Save').click();
    const history = async () => (await site.operator.get(`/rest/shows/${_id}/_history`)).body;
    await expect
      .poll(history)
      .toMatchObject([{ record: { headline: 'Half and whole' } }, { record: { headline: 'Live' } }]);
  });

  test('a slug shows the address that the record then gets', async () => {
    await site.operator.post('/rest/shows').send({ headline: 'Médée' }).expect(201);
    const tab = await open('/collections/shows/records/new', { as: 'editor' });
    await tab.getByLabel('Headline').fill('Médée');
    await expectText(field(tab, 'slug'), '/shows/medee-2');
    await tab.getByLabel('Web address').fill('Medee');
    await expectText(field(tab, 'slug'), 'already in use');
    await tab.getByLabel('Web address').fill('Чайка 2027');
    await expectText(field(tab, 'slug'), '/shows/чайка-2027');
    await button(tab, 'Save').click();
    await expect
      .poll(async () => (await site.operator.get('/rest/shows')).body.map(({ slug }: any) => slug))
      .toContain('чайка-2027');
  });

  test('blocks are added, filled in, duplicated, moved, removed and brought back', async () => {
    const { tab, save } = await edit({ sections: [quote('First'), quote('Second')] });
    await expectText(field(tab, 'sections.1'), 'Second');
    await button(tab, 'Add to Sections').press('Enter');
    await expectAccessible(tab);
    await tab.keyboard.press('ArrowDown');
    await tab.keyboard.press('Enter');
    await tab.locator('[data-field="sections.2.body"] [contenteditable]:focus').waitFor();
    await tab.keyboard.type('Words');
    const buffer = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } })
      .png()
      .toBuffer();
    await field(tab, 'sections.2.photo')
      .locator('input[type=file]')
      .setInputFiles({ name: 'sea.png', mimeType: 'image/png', buffer });
    await expectText(field(tab, 'sections.2'), 'sea.png');
    await button(tab, 'Move Text and picture (3 in Sections) up').press('Enter');
    await tab.keyboard.press('Enter');
    await expectText(field(tab, 'sections.0.body'), 'Words');

    await button(tab, 'Duplicate Quote (2 in Sections)').click();
    await field(tab, 'sections.2.text').getByRole('textbox').fill('Copy');
    await button(field(tab, 'sections.2'), 'Choose from Company').click();
    await button(tab.getByRole('dialog'), 'Bo').click();
    await button(tab, 'Remove Quote (2 in Sections)').click();
    await tab.getByLabel('Headline').fill('Typed meanwhile');
    await button(tab, 'Undo').click();
    await expectAccessible(tab);
    const { headline, sections } = await save();
    expect(headline).toBe('Typed meanwhile');
    expect(sections).toMatchObject([
      { _type: 'story', body: '<p>Words</p>' },
      quote('First'),
      quote('Copy'),
      quote('Second'),
    ]);
    expect(sections[0].photo).toHaveLength(1);
    expect(JSON.stringify(sections[2].by)).toContain(bo);
  });

  test('blocks and lookups are reordered by dragging, and a lookup shows titles', async () => {
    const { tab, save } = await edit({ cast: [ann], sections: [quote('First'), quote('Second')] });
    await button(tab, 'Add from Company').click();
    await button(tab.getByRole('dialog'), 'Bo').click();
    await button(tab.getByRole('dialog'), 'Cy').click();
    await expectAccessible(tab);
    await button(tab, 'Done').click();
    await button(tab, 'Move Cy up').click();
    for (const name of ['cast', 'sections']) {
      const handles = field(tab, name).locator('.drag-handle');
      await field(tab, name).scrollIntoViewIfNeeded();
      const second = (await handles.nth(1).boundingBox())!;
      await handles.first().hover();
      await tab.mouse.down();
      await tab.mouse.move(second.x + 12, second.y + second.height * 0.8, { steps: 12 });
      await expect.poll(() => field(tab, name).locator('li').first().innerText()).toMatch(/Cy|Second/);
      await tab.mouse.up();
      await expectText(field(tab, name), 'to position 2');
      await tab.locator('[data-dnd-placeholder]').waitFor({ state: 'detached' });
    }
    const { cast, sections } = await save();
    expect(cast.map(({ _id }: any) => _id)).toEqual([cy, ann, bo]);
    expect(sections).toMatchObject([quote('Second'), quote('First')]);
  });

  test('an error opens its block, and stays beside its field until that is changed', async () => {
    const sections = [quote('Fine'), { _type: 'faq', items: [{ question: 'When?' }] }];
    const { tab, save } = await edit(
      { sections, venue: { city: 'Leeds' } },
      { search: '?field=sections.1.items.0.question', refusals: [400] },
    );
    await field(tab, 'sections.1.items.0.question').locator('input:focus').fill('');
    await button(field(tab, 'sections'), 'Collapse all').click();
    await tab.getByLabel('Seats').fill('0');
    await button(tab, 'Save').click();
    const error = field(tab, 'sections.1.items.0.question').locator('.error');
    await error.waitFor();
    await expectAccessible(tab);
    await tab.getByLabel('Seats').fill('');
    await tab.getByLabel('City').fill('');
    expect(await error.innerText()).toBe('Fill this in.');
    await field(tab, 'sections.1.items.0.question').getByRole('textbox').fill('Where?');
    await error.waitFor({ state: 'detached' });
    const stored = await save();
    expect(stored.sections[1].items).toEqual([{ question: 'Where?' }]);
    expect(stored).not.toHaveProperty('venue');
  });

  test('an editor sees no JSON, code or id, and loses no value', async () => {
    const kept = { partner: ann, matrix: [[1, 2], ['x']], _own: 1, intro: '<p>Hello <em>you</em></p>' };
    const extra = { price: 12, soldOut: false, links: [{ name: 'Map', order: 1 }], ref: bo, none: null };
    const { tab, save } = await edit({ ...kept, extra });
    await expectText(field(tab, 'intro'), 'Hello you');
    await field(tab, 'extra.price').getByRole('spinbutton').fill('14.5');
    await tab.getByLabel('Sold out').check();
    await button(tab, 'Add to Links').click();
    await field(tab, 'extra.links.1.order').getByRole('spinbutton').fill('2');
    const shown = await tab
      .getByRole('region', { name: 'Fields' })
      .evaluate((form: any) =>
        [form.innerText, ...[...form.querySelectorAll('input, textarea')].map((input) => input.value)].join(
          ' ',
        ),
      );
    expect(shown).not.toMatch(/[{}[\]<_]|[a-f]{24}|JSON/);
    const stored = await save();
    expect(stored).toMatchObject(kept);
    expect(stored.extra).toEqual({
      ...extra,
      price: 14.5,
      soldOut: true,
      links: [...extra.links, { order: 2 }],
    });
  });

  test('a block whose type was removed stays visible, and is kept', async () => {
    const define = (types: object) =>
      site.change({ 'collections/old.json': { fields: { sections: { type: 'blocks', blocks: types } } } });
    await define({ ...blocks, oldBanner: { fields: { words: { type: 'text' } } } });
    const banner = { _type: 'oldBanner', words: 'Last seats' };
    const { tab, save } = await edit({ sections: [banner, quote('Hi')] }, { collection: 'old' });
    await define(blocks);
    await tab.reload();
    await expectText(field(tab, 'sections.0'), 'No longer in use');
    await tab.getByText('Old banner').click();
    expect(await tab.getByLabel('Words').isDisabled()).toBe(true);
    await button(tab, 'Move Old banner (1 in Sections) down').click();
    expect((await save()).sections).toEqual([expect.objectContaining(quote('Hi')), banner]);
  });

  test('an editor who may only look can open a block, and change nothing', async () => {
    const { tab } = await edit({ sections: [quote('Hi')] }, { collection: 'archive' });
    await field(tab, 'sections.0').getByText('Quote').click();
    expect(await field(tab, 'sections.0.text').getByRole('textbox').isDisabled()).toBe(true);
    expect(await field(tab, 'sections').getByRole('button', { disabled: false }).count()).toBe(1);
  });
});
