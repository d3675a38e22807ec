import { describe, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('the redirects screen', () => {
  const site = useSite('sqlite', {
    'collections/shows.json': {
      url: '/shows/:slug',
      fields: { title: { type: 'text' }, slug: { type: 'slug', from: 'title' } },
    },
    'data/shows.json': [{ _id: '65f0c0ffee0000000000a001', title: 'King Lear', slug: 'lear' }],
  });
  const open = useBrowser(site);

  test('an editor on a phone redirects a missing address, is stopped at a loop, and undoes a delete', async () => {
    await site.operator.patch('/rest/shows/65f0c0ffee0000000000a001').send({ slug: 'king-lear' }).expect(200);
    for (const path of ['/summer', '/summer', '/%3Cb%3Ebold']) await site.visitor.get(path).expect(404);
    const viewport = { width: 390, height: 800 };
    const tab = await open('/redirects/missing', { as: 'editor', viewport, refusals: [400] });
    const [table, dialog] = [tab.getByRole('table'), tab.getByRole('dialog')];
    await expectText(table, '/<b>bold');
    await expectAccessible(tab);

    await button(tab, 'Redirect /summer').click();
    await dialog.getByLabel('Leads to').fill('/summer');
    await button(dialog, 'Save').click();
    await expectText(dialog, 'loop: /summer → /summer');
    await expectAccessible(tab);
    await dialog.getByLabel('Leads to').fill('king');
    await dialog.getByRole('button', { name: /King Lear/ }).click();
    await button(dialog, 'Save').click();
    await button(tab, 'Dismiss /summer').waitFor({ state: 'detached' });
    await site.visitor.get('/summer').expect('Location', '/shows/king-lear');

    await tab.getByRole('link', { name: 'Automatic' }).click();
    await expectText(table, '/shows/lear\tKing Lear');
    await tab.getByRole('link', { name: 'Written' }).click();
    await button(tab, 'Delete /summer').click();
    await button(tab, 'Delete redirect').click();
    await expectText(tab.getByRole('main'), 'No redirects yet');
    await button(tab, 'Undo').click();
    await expectText(table, '/summer\t/shows/king-lear');
  });
});
