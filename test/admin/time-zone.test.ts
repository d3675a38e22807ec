import { describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)("the site's time zone", () => {
  const site = useSite('sqlite', {
    'site.json': { timezone: 'America/Los_Angeles' },
    'collections/events.json': {
      fields: { title: { type: 'text' }, day: { type: 'date' }, at: { type: 'datetime' } },
    },
    'data/events.json': [{ title: 'Launch', day: '2026-03-01', at: '2026-03-01T18:30' }],
  });
  const open = useBrowser(site);

  test('is the one in which a browser elsewhere enters and shows times', async () => {
    const tab = await open('/collections/events', { as: 'editor', timezoneId: 'Asia/Tokyo' });
    await expectText(tab.getByRole('table'), '1 Mar 2026, 18:30 GMT-8');
    await tab.getByRole('cell', { name: 'Launch' }).click();
    const form = tab.getByRole('region', { name: 'Fields' });
    const at = form.getByLabel('At', { exact: true });
    await expectText(form, 'America/Los Angeles');
    expect(await form.getByLabel('day').inputValue()).toBe('2026-03-01');
    expect(await at.inputValue()).toBe('2026-03-01T18:30');

    // The clocks skip this time, but it stays as typed.
    await at.fill('2026-03-08T02:30');
    expect(await at.inputValue()).toBe('2026-03-08T02:30');
    await at.fill('2026-03-08T20:00');
    await expectAccessible(tab);
    await button(tab, 'Save').click();
    await expectText(tab.getByRole('status'), 'Saved');
    await tab.getByRole('link', { name: 'Back', exact: true }).click();
    await expectText(tab.getByRole('table'), '8 Mar 2026, 20:00 GMT-7');
    expect((await site.operator.get('/rest/events')).body).toMatchObject([
      { day: '2026-03-01T00:00:00.000Z', at: '2026-03-09T03:00:00.000Z' },
    ]);
  });
});
