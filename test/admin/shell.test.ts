import { describe, expect, test } from 'vitest';
import { signIn } from '../support/admin.ts';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

const SCREENS = ['Dashboard', 'Pages', 'Static files', 'Key-values', 'Log', 'Secrets', 'Settings', 'Users'];

describe.runIf(hasChromium)("the admin's shell", () => {
  const site = useSite('sqlite', {
    'pages/about.hbs': publicPage('About'),
    'collections/news.json': { drafts: true },
  });
  const open = useBrowser(site);

  test.each([
    ['administrator', 'Latest errors'],
    ['editor', 'Recent changes'],
  ] as const)(
    "the %s's first screen loads under 250 kB of compressed script, and nothing from elsewhere",
    async (as, text) => {
      const tab = await open('', { as });
      await expectText(tab.locator('main'), text);
      const loaded: string[] = await tab.evaluate(
        "performance.getEntriesByType('resource').map(({ name }) => name)",
      );
      expect(loaded.filter((url) => !url.startsWith(`${site.url}/admin/`))).toEqual([]);

      let bytes = 0;
      for (const url of loaded.filter((each) => each.endsWith('.js'))) {
        const script = await site.visitor.get(new URL(url).pathname).expect('Content-Encoding', 'gzip');
        bytes += Number(script.get('Content-Length'));
      }
      expect(bytes).toBeGreaterThan(0);
      expect(bytes).toBeLessThan(250_000);
    },
  );

  test.each([
    { colorScheme: 'light', width: 1360 },
    { colorScheme: 'dark', width: 375 },
  ] as const)(
    'the palette leads to screens that fit and pass axe: $colorScheme, $width px',
    async ({ colorScheme, width }) => {
      const tab = await open('/account', { colorScheme, viewport: { width, height: 800 } });
      await expectText(tab.locator('main'), 'Keyboard');
      for (const title of [...SCREENS, 'Request tester', 'about']) {
        await tab.keyboard.press('ControlOrMeta+k');
        await tab.getByRole('combobox', { name: /^Go to/ }).fill(title);
        await expectText(tab.getByRole('option', { selected: true }), title);
        await tab.keyboard.press('Enter');
        await expect.poll(() => tab.title()).toBe(`${title} · Pagehook`);
        await expect.poll(() => tab.getByRole('progressbar').count()).toBe(0);
        expect(await tab.evaluate('document.documentElement.scrollWidth'), title).toBe(width);
        await expectAccessible(tab);
      }
    },
  );

  test('the address of a site that is not there leads back to the default site', async () => {
    const tab = await open('/sites/gone/pages');
    await tab.getByRole('link', { name: 'Go to your site' }).click();
    await expectText(tab.locator('h1'), 'Dashboard');
  });

  test('an editor is offered records, and not code', async () => {
    const tab = await open('/pages', { as: 'editor' });
    await expectText(tab.locator('main'), 'This needs the role developer');
    const offered = await tab.getByRole('navigation', { name: 'Main' }).getByRole('link').allInnerTexts();
    expect(offered).toContain('Media');
    expect(offered.filter((title) => SCREENS.includes(title))).toEqual([]);
  });

  test('upload a file, and set a secret and a key-value, on the site that is switched to', async () => {
    const { api } = await signIn(site);
    await api('POST /site', { name: 'second', domains: ['second.example'] }).expect(200);
    const tab = await open('/account');
    await tab.getByLabel('Site', { exact: true }).selectOption('second');
    await tab.waitForURL(/\/admin\/sites\//);

    await tab.getByRole('link', { name: 'Static files', exact: true }).click();
    await button(tab, 'Upload files').click();
    const file = { name: 'a.txt', mimeType: 'text/plain', buffer: Buffer.from('Uploaded') };
    await tab.getByLabel('Files', { exact: true }).setInputFiles(file);
    await button(tab.getByRole('dialog'), 'Upload').click();
    await expectText(tab.getByRole('status'), 'Uploaded 1 file');
    await site.visitor.get('/a.txt').set('host', 'second.example').expect(200, 'Uploaded');
    await site.visitor.get('/a.txt').expect(404);

    await tab.getByRole('link', { name: 'Secrets' }).click();
    await button(tab, 'New secret').click();
    await tab.getByLabel('Name').fill('TOKEN');
    await tab.getByLabel('Value').fill('hush-hush');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('table'), 'TOKEN');
    expect(await tab.content()).not.toContain('hush-hush');

    await tab.getByRole('link', { name: 'Key-values' }).click();
    await button(tab, 'New key').click();
    await tab.getByLabel('Key', { exact: true }).fill('cart');
    await tab.getByLabel('Time to live (seconds)').fill('9000');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('table'), '2 h');
  });

  test('settings that have controls are saved beside the values for pages', async () => {
    const tab = await open('/settings');
    await tab.getByLabel('Sender address').fill('shop@example.com');
    await tab.getByLabel('renderMs').fill('5000');
    await tab.getByLabel('Notify of failed runs').fill('team@example.com');
    await tab.getByLabel('Notify of failed runs').fill('');
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Settings saved');
    expect((await site.parts.registry.current()).fallback?.settings).toEqual({
      mailFrom: 'shop@example.com',
      limits: { renderMs: 5000 },
    });
  });
});
