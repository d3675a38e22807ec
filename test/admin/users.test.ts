import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { password, signIn, signInOnSite } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { startSite, writeFiles, type TestSite } from '../support/server.ts';
import { useMailServer } from '../support/smtp.ts';

describe.runIf(hasChromium)('users in the admin', () => {
  const smtp = useMailServer();
  const site = {} as TestSite;
  beforeAll(async () => {
    const options = { smtpUrl: smtp.url, adminUrl: 'https://admin.example.com' };
    Object.assign(site, await startSite('sqlite', { 'site.json': { name: 'agency' } }, options));
    await site.applyFolder(writeFiles({ 'site.json': { name: 'theatre', domains: ['theatre.example'] } }));
    await signIn(site);
  });
  afterAll(() => site.close());
  const open = useBrowser(site);
  const phone = { viewport: { width: 390, height: 800 }, colorScheme: 'dark' } as const;

  /** The part after /admin of the link in a mail. */
  async function linkInMail(index: number): Promise<string> {
    const { text = '' } = await vi.waitUntil(() => smtp.received[index], 10_000);
    return /https:\/\/admin\.example\.com\/admin(\S+)/.exec(text)?.[1] ?? '';
  }

  test("a site's administrator invites an editor, who signs in, forgets the password and resets it", async () => {
    const manager = await open('/site-users', { as: 'nobody', ...phone });
    await manager.getByLabel('Email').fill((await signInOnSite(site, 'administrator', 'theatre')).email);
    await manager.getByLabel('Password').fill(password);
    await button(manager, 'Sign in').click();
    await button(manager, 'Invite someone').click();
    await manager.getByLabel('Email').fill('ann@example.com');
    await button(manager, 'Send invitation').click();
    await button(manager, 'Send again to ann@example.com').click();
    const link = await linkInMail(1);
    await expectAccessible(manager);

    const ann = await open(await linkInMail(0), { as: 'nobody', refusals: [403] });
    await expectText(ann.getByRole('alert'), 'This invitation has expired');
    await ann.goto(`/admin${link}`);
    await expectText(ann.locator('main'), 'You are invited to be an editor of theatre.');
    await ann.getByLabel('Password').fill(password);
    await expectAccessible(ann);
    await button(ann, 'Accept invitation').click();
    await expectText(ann.locator('main'), 'There is nothing to edit yet');
    expect(await ann.locator('body').innerText()).not.toMatch(/agency|Site users/);

    await button(ann, 'Sign out').click();
    await ann.getByRole('link', { name: 'Forgot your password?' }).click();
    await expectText(ann.locator('h1'), 'Forgot your password?');
    await ann.getByLabel('Email').fill('ann@example.com');
    await button(ann, 'Send me a link').click();
    await expectText(ann.locator('main'), 'a link is on its way');
    await ann.goto(`/admin${await linkInMail(2)}`);
    await ann.getByLabel('New password').fill('another good password');
    await ann.keyboard.press('Enter');
    await expectText(ann.locator('main'), 'There is nothing to edit yet');
  });

  test("the server's administrator gives roles by site, and copies links", async () => {
    const tab = await open('/users');
    await button(tab, 'New user').click();
    await tab.getByLabel('Email').fill('bob@example.com');
    await tab.getByLabel('Role on theatre').selectOption('Developer');
    await tab.getByLabel('First sign-in').selectOption('copy');
    await expectAccessible(tab);
    await button(tab, 'Make a link').click();
    await expectText(tab.getByRole('dialog'), 'https://admin.example.com/admin/invitation#');
    await button(tab, 'Done').click();
    await expectText(tab.getByRole('region', { name: 'Pending invitations' }), 'Developer of theatre');

    await button(tab, 'Edit ann@example.com').click();
    await tab.getByLabel('Role on all sites').selectOption('Author');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('row', { name: /^ann@/ }), 'Author of all sites\nEditor of theatre');
    await button(tab, 'More for ann@example.com').click();
    await button(tab, 'Copy a reset link').click();
    await expectText(tab.getByRole('dialog'), 'https://admin.example.com/admin/reset#');
  });
});
