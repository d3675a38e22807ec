import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import type { Role } from '../../data/auth/roles.ts';
import { createUsers } from '../../data/auth/users.ts';
import { adminApi, password } from '../support/admin.ts';
import { button, expectText, hasChromium } from '../support/browser.ts';
import { key, startSite } from '../support/server.ts';
import { launchBrowser, previewIn, screenshot, SCREENSHOTS, WINDOW } from './browser.ts';

const ADMIN_HOST = 'admin.example.com';

const POST = {
  slug: 'slow-train-north',
  summary: 'Nine hours, fourteen stops and one viaduct: why we left the car at home.',
  body:
    '<p>The 7.52 leaves from the far platform, and nobody on it is in a hurry. By the second stop the fields have ' +
    'turned to moor, and the guard knows <em>everyone</em> by name.</p><h2>Sit on the left</h2>' +
    '<p>The viaduct comes just before sunset. The driver slows down for it, though the timetable never says so.</p>',
};

test.runIf(hasChromium)("the starter's post and page open beside their previews", async () => {
  const site = await startSite('sqlite', {}, { sites: ['starter'], adminHost: ADMIN_HOST });
  onTestFinished(site.close);
  const operator = adminApi(site.url, { host: ADMIN_HOST, 'x-apikey': key });
  await operator('POST /domain', { domain: 'fieldnotes.example' }).expect(200);
  const browser = await launchBrowser(new URL(site.url).host);

  async function openAs(email: string, role: Role, path: string): Promise<Page> {
    await createUsers(site.parts.store).create(email, password, role);
    const tab = await browser.newPage({ ...WINDOW, viewport: { width: 1440, height: 860 } });
    await tab.goto(`http://${ADMIN_HOST}/admin${path}`);
    await tab.getByLabel('Email').fill(email);
    await tab.getByLabel('Password').fill(password);
    await button(tab, 'Sign in').click();
    return tab;
  }

  const developer = await openAs('jo@example.com', 'developer', '/pages?name=blog');
  await expectText(previewIn(developer).locator('h1'), 'Blog');
  await screenshot(developer, 'admin.png');

  const [{ _id }] = (await site.operator.get('/rest/posts?sort=date&dir=-1')).body;
  await site.operator.patch(`/rest/posts/${_id}`).send(POST).expect(200);
  const editor = await openAs('al@example.com', 'editor', `/collections/posts/records/${_id}`);
  await editor.getByRole('textbox', { name: 'Title', exact: true }).first().fill('The slow train north');
  await expectText(editor.getByRole('main'), 'Draft saved');
  await previewIn(editor).getByRole('heading', { name: 'The slow train north' }).waitFor();
  await screenshot(editor, 'editor.png');
});

test('each screenshot is small', () => {
  for (const name of readdirSync(SCREENSHOTS))
    expect(statSync(join(SCREENSHOTS, name)).size, name).toBeLessThan(150_000);
});
