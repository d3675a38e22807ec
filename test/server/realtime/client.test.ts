import { describe, test } from 'vitest';
import { expectText, hasChromium, useBrowser } from '../../support/browser.ts';
import { examplesIn } from '../../support/manual.ts';
import { newMember } from '../../support/members.ts';
import { useSite } from '../../support/server.ts';

describe.runIf(hasChromium)('the browser client', () => {
  const site = useSite('sqlite', examplesIn('docs/reference/realtime.md').files);
  const open = useBrowser(site);

  test("shows a new record on the manual's page", async () => {
    const tab = await (await open('', { as: 'nobody', refusals: [401, 404] })).context().newPage();
    await Promise.all([tab.waitForResponse('**/realtime?*'), tab.goto('/scores.html')]);
    await site.operator.post('/rest/scores').send({ team: '<b>Rovers</b>' }).expect(201);
    await expectText(tab.locator('li'), '<b>Rovers</b>');
  });

  test("lets a member follow their own run on the manual's page", async () => {
    await site.operator.delete('/rest/scores/*?q={}');
    const [name, value] = (await newMember(site, 'ann@example.com')).cookie.split('=');
    const context = (await open('', { as: 'nobody', refusals: [401, 404] })).context();
    await context.addCookies([{ name, value, url: site.url }]);
    const tab = await context.newPage();
    await tab.goto('/report.html');
    await tab.getByRole('button').click();
    await expectText(tab.locator('output'), 'Done: 0 scores');
  });
});
