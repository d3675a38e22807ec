import { describe, test } from 'vitest';
import { expectText, hasChromium, useBrowser } from '../../support/browser.ts';
import { examplesIn } from '../../support/manual.ts';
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
});
