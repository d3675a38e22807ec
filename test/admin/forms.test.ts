import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

describe.runIf(hasChromium)('forms', () => {
  const site = useSite('sqlite', {
    'collections/jobs.json': {
      fields: {
        name: { type: 'text' },
        message: { type: 'text' },
        cv: { type: 'file' },
        comments: { type: 'bool', default: true },
      },
      form: {},
    },
    'pages/thanks.hbs': publicPage('<link rel="icon" href="data:,"><h1>Thanks for applying</h1>'),
  });
  const open = useBrowser(site);

  test('a form is set up, posted from the HTML that the admin gives, and read in the inbox', async () => {
    const tab = await open('/forms/jobs/settings');
    await tab.getByLabel('Redirect to').fill('/thanks');
    await tab.getByLabel('Email each submission to').fill('team@example.com');
    await tab.getByLabel('If the submission is refused, show').selectOption('thanks');
    await tab.getByLabel('Other sites that may post').fill('https://www.example.com');
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');
    await tab.getByRole('link', { name: 'HTML' }).click();
    const html = await tab.locator('pre').innerText();
    await site.change({ 'pages/apply.hbs': publicPage(`<link rel="icon" href="data:,">${html}`) });

    await tab.goto('/apply');
    await tab.getByLabel('Name').fill('Ann');
    await tab.getByLabel('Message').fill('<script>console.error(1)</script>');
    await tab
      .getByLabel('Cv')
      .setInputFiles({ name: 'cv.txt', mimeType: 'text/plain', buffer: Buffer.from('Sailor') });
    await tab.getByLabel('Comments').click();
    await button(tab, 'Send').click();
    await tab.waitForURL('**/thanks');
    expect((await site.operator.get('/rest/jobs')).body).toMatchObject([{ comments: false }]);

    await tab.goto('/admin/forms/jobs');
    await expectText(tab.getByRole('article'), '<script>console.error(1)</script>');
    const [download] = await Promise.all([
      tab.waitForEvent('download'),
      tab.getByRole('link', { name: 'Download cv.txt' }).click(),
    ]);
    expect(await text(await download.createReadStream())).toBe('Sailor');
    await expectAccessible(tab);

    await tab.getByRole('link', { name: 'Outbox' }).click();
    await tab.getByRole('region', { name: 'Mail' }).getByRole('link').click();
    await expectText(tab.getByRole('dialog'), 'team@example.com');
    await expectAccessible(tab);
  });
});
