import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { signIn } from '../support/admin.ts';
import { expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';
import { previewIn, screenshot, SCREENSHOTS, WINDOW } from './screenshot.ts';

const POST = {
  slug: 'slow-train-north',
  summary: 'Nine hours, fourteen stops and one viaduct: why we left the car at home.',
  body:
    '<p>The 7.52 leaves from the far platform, and nobody on it is in a hurry. By the second stop the fields have ' +
    'turned to moor, and the guard knows <em>everyone</em> by name.</p><h2>Sit on the left</h2>' +
    '<p>The viaduct comes just before sunset. The driver slows down for it, though the timetable never says so.</p>',
};

describe.runIf(hasChromium)('the screenshots of the starter', () => {
  const site = useSite('sqlite', {}, { sites: ['starter'] });
  const open = useBrowser(site);
  const wide = { ...WINDOW, viewport: { width: 1440, height: 860 } };

  test("an editor's form for a post, beside its preview", async () => {
    await (await signIn(site)).api('POST /domain', { domain: 'fieldnotes.example' }).expect(200);
    const [{ _id }] = (await site.operator.get('/rest/posts?sort=date&dir=-1')).body;
    await site.operator.patch(`/rest/posts/${_id}`).send(POST).expect(200);
    const tab = await open(`/collections/posts/records/${_id}`, { as: 'editor', ...wide });
    await tab.getByRole('textbox', { name: 'Title', exact: true }).first().fill('The slow train north');
    await expectText(tab.getByRole('main'), 'Draft saved');
    await previewIn(tab).getByRole('heading', { name: 'The slow train north' }).waitFor();
    await screenshot(tab, 'editor.png');
  });

  test("a developer's editor for a page, beside its preview", async () => {
    const tab = await open('/pages?name=blog', wide);
    await expectText(previewIn(tab).locator('h1'), 'Blog');
    await screenshot(tab, 'admin.png');
  });
});

test('each screenshot is small', () => {
  for (const name of readdirSync(SCREENSHOTS))
    expect(statSync(join(SCREENSHOTS, name)).size, name).toBeLessThan(150_000);
});
