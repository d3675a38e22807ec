import { describe, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

const code = `
  Cloud.cron('tidy', '0 3 1 1 *', () => 'tidied');
  Cloud.workflow({ name: 'refund' }, async ({ input, step }) => {
    await step.run({ name: 'look up', compensate: () => 'undone' }, () => input.order);
    const { by } = await step.waitForApproval('manager');
    return 'Order ' + input.order + ' was approved by ' + by;
  });`;

describe.runIf(hasChromium)('background work', () => {
  const site = useSite('sqlite', { 'hooks/main.js': code });
  const open = useBrowser(site);

  test('a workflow is started, canceled, retried and approved, and then found by its metadata and deleted', async () => {
    const tab = await open('/runs', { as: 'developer' });
    await tab.getByRole('link', { name: 'Run now' }).click();
    await tab.getByLabel('Input').fill('{"order": 7}');
    await tab.getByLabel('Id', { exact: true }).fill('refund:7.a');
    await tab.getByLabel('Metadata', { exact: true }).fill('customer=Lee, Ann, plan=pro');
    await button(tab, 'Start').click();
    await expectText(tab.getByRole('list', { name: 'Steps' }), 'Waits for “approval”');
    await expectAccessible(tab);

    await button(tab, 'Cancel run').click();
    await button(tab.getByRole('dialog'), 'Cancel run').click();
    await button(tab, 'Retry').click();
    await button(tab, 'Cancel run').click();
    await button(tab, 'Cancel and undo').click();
    await expectText(tab.getByRole('list', { name: 'Steps' }), '(undo) look up');
    await button(tab, 'Retry').click();
    await button(tab, 'Approve').click();
    await expectText(tab.getByRole('main'), 'Order 7 was approved by developer@example.com');

    await tab.getByRole('link', { name: 'customer=Lee, Ann' }).click();
    await expectText(tab.getByRole('table'), 'plan=pro');
    await expectAccessible(tab);
    await tab.getByRole('link', { name: 'refund' }).click();
    await tab.reload();
    await expectText(tab.getByRole('main'), 'refund:7.a');
    await button(tab, 'Delete').click();
    await button(tab.getByRole('dialog'), 'Delete').click();
    await expectText(tab.getByRole('main'), 'Nothing has run yet');
  });

  test('a schedule is run now, and then shows how long that took', async () => {
    const tab = await open('/schedules');
    await button(tab, 'Run now: tidy').click();
    await expectText(tab.getByRole('main'), '"tidied"');
    await tab.getByRole('link', { name: 'Schedules' }).click();
    await expectText(tab.getByRole('table'), 'Median');
    await expectAccessible(tab);
  });
});
