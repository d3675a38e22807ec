import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { publicPage, useSite } from '../support/server.ts';

describe.runIf(hasChromium)('languages in the admin', () => {
  const site = useSite('sqlite', {
    'site.json': {},
    'locales/en.json': {
      menu: { home: 'Home', tickets: 'Tickets for {show}' },
      seats: { one: '{count} seat', other: '{count} seats' },
    },
    'pages/index.hbs': publicPage('{{t "menu.tickets" show="Hamlet"}}, {{t "seats" count=1}}'),
  });
  const open = useBrowser(site);

  test('an administrator adds a language, and an editor translates what it lacks', async () => {
    const settings = await open('/settings');
    await settings.getByLabel('Language codes').fill('en, fr, pl');
    await expectText(settings.getByRole('main'), 'French at /fr/');
    await button(settings, 'Save').click();
    await expectText(settings.getByRole('status'), 'Settings saved');

    const tab = await open('/home', { as: 'editor' });
    await tab.getByRole('link', { name: 'Site texts' }).click();
    await button(tab, 'Missing (3)').click();
    const tickets = tab.getByRole('group', { name: 'Tickets' });
    await tickets.getByLabel('French').fill('Billets');
    await expectText(tickets, 'The original has {show}');
    await tickets.getByLabel('French').fill('Billets pour {show}');
    await tab.getByLabel('French, for 0, 1, 1.5').fill('{count} place');
    await tab.getByLabel('French, for 2, 3, 4…').fill('{count} places');
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await button(tab, 'Missing (1)').waitFor();
    await site.visitor.get('/fr/').expect('Billets pour Hamlet, 1 place');

    await tab.setViewportSize({ width: 390, height: 800 });
    await tab.emulateMedia({ colorScheme: 'dark' });
    await button(tab, 'Standard messages').click();
    await tab.getByLabel('Translate into').selectOption('pl');
    await tab.getByLabel('Search texts').fill('does not exist');
    await tab.getByRole('group', { name: 'Message when' }).getByLabel('Polish').fill('Nic tu nie ma.');
    await expectAccessible(tab);
    expect(await tab.evaluate('document.documentElement.scrollWidth')).toBe(390);
    await button(tab, 'Save').click();
    await expect
      .poll(async () => (await site.visitor.get('/pl/x').accept('text/html')).text)
      .toContain('Nic tu nie ma.');
  });
});
