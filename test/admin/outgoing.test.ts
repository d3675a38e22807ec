import { Webhook } from 'standardwebhooks';
import { beforeAll, describe, expect, test } from 'vitest';
import { useReceiver } from '../hooks/support.ts';
import { ended } from '../jobs/support.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { startSite, type TestSite } from '../support/server.ts';
import { useMailServer } from '../support/smtp.ts';

describe.runIf(hasChromium)('in the admin', () => {
  const smtp = useMailServer();
  const receiver = useReceiver();
  const site = {} as TestSite;
  beforeAll(async () => {
    const settings = { allowHosts: [`127.0.0.1:${receiver.port}`] };
    const files = { 'site.json': { settings, env: { WEBHOOK_SECRET: 'of another receiver' } } };
    return Object.assign(site, await startSite('sqlite', files, { smtpUrl: smtp.url })).close;
  });
  const open = useBrowser(site);

  test("a generated secret verifies the webhook's deliveries, and replaces no other", async () => {
    const tab = await open('/settings');
    await button(tab, 'Add a webhook').click();
    await tab.getByLabel('URL', { exact: true }).fill(receiver.url);
    await tab.getByLabel('Events', { exact: true }).fill('order.*');
    await button(tab, 'Generate a secret').click();
    const dialog = tab.getByRole('dialog');
    const secret = await dialog.getByLabel('Value').inputValue();
    await expectAccessible(tab);
    await button(dialog, 'Save').click();
    await expect.poll(() => tab.getByLabel('Signed with').inputValue()).toBe('WEBHOOK_SECRET_2');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Settings saved');

    await site.operator.post('/cloud/events').send({ type: 'order.paid' }).expect(202);
    await expect.poll(() => receiver.received).toHaveLength(1);
    const [{ body, headers }] = receiver.received;
    expect(new Webhook(secret).verify(body, headers as Record<string, string>)).toMatchObject({
      type: 'order.paid',
    });
  });

  test('the outbox shows who did not get a mail', async () => {
    const mail = { to: ['ann@example.com', 'unknown@example.com'], subject: 'Minutes', text: 'Hello' };
    await ended(site, (await site.operator.post('/mail').send(mail)).body.result[0].email_outbound_id);
    const tab = await open('/outbox');
    await expectText(tab.getByRole('table'), 'Partly sent');
    await expectText(tab.getByRole('table'), 'unknown@example.com was refused: 550');
    await tab.getByRole('link', { name: 'Minutes' }).click();
    await expectText(tab.getByRole('dialog'), 'unknown@example.com did not get this email');
    await expectAccessible(tab);
  });
});
