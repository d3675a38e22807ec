import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const fileOf = async (name: string) => ({
  name,
  mimeType: 'image/png',
  buffer: await sharp({ create: { width: 200, height: 100, channels: 3, background: 'teal' } })
    .png()
    .toBuffer(),
});

describe.runIf(hasChromium)('the media library in the admin', () => {
  const fields = { title: { type: 'text' }, hero: { type: 'image' }, gallery: { type: 'image', many: true } };
  const site = useSite('sqlite', { 'collections/shows.json': { fields } });
  const open = useBrowser(site);
  const add = async (name: string): Promise<string> =>
    (await site.operator.post('/media').attach('a', (await fileOf(name)).buffer, name)).body.ids[0];
  const metaOf = async (id: string) => (await site.visitor.get(`/media/${id}/meta`)).body[0];

  test('the setting that keeps GPS positions is switched on and off', async () => {
    const tab = await open('/settings', { viewport: { width: 390, height: 800 } });
    const setting = async () => (await site.parts.sites.running()[0].config()).settings.keepImageLocation;
    for (const expected of [true, undefined]) {
      await tab.getByLabel('Keep the GPS position').click();
      await button(tab, 'Save').click();
      await expect.poll(setting).toBe(expected);
      await tab.reload();
    }
  });

  test('an editor describes an image, replaces it, deletes it, and undoes both', async () => {
    const id = await add('poster.png');
    await site.operator.post('/rest/shows').send({ title: 'Hamlet', hero: [id] });
    const tab = await open(`/media?file=${id}`, { as: 'editor', viewport: { width: 390, height: 800 } });
    await tab.getByLabel('Alt text').fill('A skull');
    await tab.getByRole('button', { name: 'Focal point' }).click({ position: { x: 50, y: 50 } });
    await tab.keyboard.press('ArrowRight');
    await tab.getByRole('link', { name: 'Hamlet' }).waitFor();
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expect
      .poll(() => metaOf(id))
      .toMatchObject({ alt: 'A skull', focus: { x: 0.3, y: expect.closeTo(0.5, 1) } });

    await tab.getByLabel('Search files').fill('skull');
    await tab.getByRole('button', { name: 'poster.png' }).click();
    await tab
      .getByRole('dialog')
      .locator('input[type=file]')
      .setInputFiles(await fileOf('new.png'));
    await tab.getByRole('dialog', { name: 'new.png' }).waitFor();
    await button(tab, 'Undo').click();
    await tab.getByRole('dialog', { name: 'poster.png' }).waitFor();

    await button(tab, 'Delete').click();
    await expectText(tab.getByRole('dialog', { name: 'Delete poster.png?' }), 'Hamlet');
    await button(tab, 'Delete file').click();
    await tab.getByText('No file matches').waitFor();
    await button(tab, 'Undo').click();
    await tab.getByRole('button', { name: 'poster.png' }).waitFor();
    expect(await metaOf(id)).toMatchObject({ alt: 'A skull' });
  });

  test('a new hero image replaces the old one, and a gallery reorders by keyboard and by dragging', async () => {
    const [a, b, c, old, fresh] = await Promise.all(
      ['a', 'b', 'c', 'old', 'fresh'].map((name) => add(`${name}.png`)),
    );
    const { _id } = (await site.operator.post('/rest/shows').send({ hero: [old], gallery: [a, b, c] })).body;
    const tab = await open(`/collections/shows/records/${_id}`, { as: 'editor' });
    await button(tab, 'Replace from media').click();
    await tab.getByRole('button', { name: 'fresh.png' }).click();

    await button(tab, 'Move a.png down').press('Enter');
    await tab.keyboard.press('Enter');
    const items = tab.getByRole('list', { name: 'gallery' }).getByRole('listitem');
    await expectText(items.last(), 'a.png');
    await items.nth(1).locator('.drag-handle').hover();
    const top = (await items.first().boundingBox())!;
    await tab.mouse.down();
    await tab.mouse.move(top.x + 14, top.y + 10, { steps: 10 });
    await expectText(items.first(), 'c.png');
    await tab.mouse.up();
    await tab.getByText('Moved c.png to position 1 of 3.').waitFor();
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expect
      .poll(async () => (await site.operator.get(`/rest/shows/${_id}`)).body)
      .toMatchObject({ hero: [fresh], gallery: [c, b, a] });
  });
});
