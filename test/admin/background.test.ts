import { describe, expect, test } from 'vitest';
import { open as openGate } from '../jobs/support.ts';
import {
  button,
  codeEditor,
  expectAccessible,
  expectText,
  hasChromium,
  useBrowser,
  writeCode,
} from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)('watching background work', () => {
  const site = useSite('sqlite', {
    'hooks/main.js': `Cloud.cron('sync', '* * * * * *', () => { throw new Error('Out of order'); });`,
  });
  const open = useBrowser(site);

  test('a snippet runs in the background, and the dashboard leads to a failing schedule', async () => {
    const tab = await open('/hooks/console', { as: 'developer' });
    const main = tab.getByRole('main');
    await writeCode(
      codeEditor(tab, 'Snippet'),
      `console.log('<b>' + 'working'); while (!(await Cloud.kv.get('go'))) await new Promise((r) => setTimeout(r, 50)); 6 * 7`,
    );
    await button(tab, 'Run in background').click();
    await expectText(tab.getByRole('list', { name: 'Results' }), '<b>working');
    await expectAccessible(tab);

    await tab.getByRole('link', { name: 'Open the run' }).click();
    await expectText(main, 'Started in the console by developer@example.com');
    await openGate(site, 'go');
    await expect.poll(() => tab.locator('.result').allInnerTexts()).toEqual(['42']);
    await expectText(main, 'Completed');
    expect(await button(tab, 'Restart').count()).toBe(0);

    await tab.getByRole('link', { name: 'Dashboard' }).click();
    await expectText(main, '1 schedule is failing.');
    await expectAccessible(tab);
    await tab.getByRole('link', { name: /^Failed \d/i }).click();
    await expect.poll(() => tab.getByLabel('Status').inputValue()).toBe('failed');
    await tab.goBack();
    await tab.getByRole('link', { name: 'Open the schedules' }).click();
    await expectText(tab.getByRole('table'), 'Failing');
  });
});
