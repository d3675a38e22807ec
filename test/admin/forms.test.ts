import { text } from 'node:stream/consumers';
import type { Page } from 'playwright-core';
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
    'collections/contact.json': { fields: { name: { type: 'text' } }, form: { origins: ['*'] } },
    'data/contact.json': [{ name: 'Old', _created: '2020-01-01T00:00:00.000Z' }],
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

  test('a challenge is switched on, solved unseen, and what comes without one is released from the spam folder', async () => {
    const tab = await open('/forms/contact/settings');
    await tab.getByLabel('solve a challenge').check();
    await tab.getByLabel('Subject of that email').fill('From {name}');
    await tab.getByLabel('Subject of the reply').fill('Thanks');
    await tab.getByLabel('Text of the reply').fill('We have it.');
    await tab.getByLabel('Erase submissions after').fill('30');
    await expectText(tab.getByRole('main'), 'Saving this erases 1 submission older than 30 days');
    await expectAccessible(tab);
    await tab.getByLabel('Erase submissions after').fill('36500');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');
    await tab.getByRole('link', { name: 'HTML' }).click();
    await expectText(tab.locator('pre'), '<form');
    const html = `<link rel="icon" href="data:,">${await tab.locator('pre').innerText()}`;
    await site.change({ 'pages/contact.hbs': publicPage(html) });
    const names = async () => (await site.operator.get('/rest/contact')).body.map(({ name }: any) => name);
    async function send(page: Page, url: string, name: string) {
      await page.goto(url);
      await page.getByLabel('Name').fill(name);
      await button(page, 'Send').click();
      await page.getByRole('heading', { name: 'Thank you' }).waitFor();
    }

    await send(tab, '/contact', 'Here');
    // The same server under another name is another origin.
    await site.change({ 'pages/away.hbs': publicPage(html.replaceAll('="/', `="${site.url}/`)) });
    const away = `${site.url.replace('127.0.0.1', 'localhost')}/away`;
    await send(tab, away, 'Away');
    await tab.goto(away);
    const status = await tab.evaluate(`pagehookChallenge('contact')
      .then((_challenge) => fetch('${site.url}/cloud/routes/forms/contact', {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ name: 'Fetched', _challenge }),
      }))
      .then((response) => response.status)`);
    expect(status).toBe(201);
    // A page's own listener sees each submit once, with a solution of its own.
    await tab.evaluate(`statuses = [];
      document.forms[0].addEventListener('submit', async (event) => {
        event.preventDefault();
        const response = await fetch(event.target.action, { method: 'POST', body: new FormData(event.target) });
        statuses.push(response.status);
      })`);
    for (const [index, name] of ['One', 'Two'].entries()) {
      await tab.getByLabel('Name').fill(name);
      await button(tab, 'Send').click();
      await tab.waitForFunction(`statuses.length > ${index}`);
    }
    expect(await tab.evaluate('statuses')).toEqual([201, 201]);
    await send(await open('/frame', { as: 'nobody', javaScriptEnabled: false }), '/contact', 'No script');
    expect(await names()).toEqual(['Old', 'Here', 'Away', 'Fetched', 'One', 'Two']);

    const editor = await open('/forms/contact', { as: 'editor', viewport: { width: 390, height: 800 } });
    await editor.getByRole('link', { name: 'Spam (1)' }).click();
    await expectText(editor.getByRole('article'), 'JavaScript switched off');
    await expectAccessible(editor);
    await button(editor, 'Not spam').click();
    await expectText(editor.getByRole('main'), 'No spam');
    await editor.getByRole('link', { name: 'Inbox' }).click();
    await editor.getByRole('link', { name: 'Away' }).click();
    await expectText(editor.getByRole('article'), 'Away');
    await button(editor, 'Mark as spam').click();
    await editor.getByRole('link', { name: 'Spam (1)' }).click();
    await button(editor, 'Empty spam folder').click();
    await button(editor, 'Erase all spam').click();
    await expectText(editor.getByRole('main'), 'No spam');
    expect(await names()).toEqual(['Old', 'Here', 'Fetched', 'One', 'Two', 'No script']);
  });
});
