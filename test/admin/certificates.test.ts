import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { button, expectAccessible, expectText, hasChromium, useBrowser } from '../support/browser.ts';
import { useSite } from '../support/server.ts';

describe.runIf(hasChromium)("a domain's certificate in the browser", () => {
  // An authority that answers only when the test does, so that each state lasts.
  const waiting: ServerResponse[] = [];
  const slow = createServer((_request, response) => waiting.push(response));
  const authority = { directory: '' };
  beforeAll(async () => {
    await once(slow.listen(0, '127.0.0.1'), 'listening');
    authority.directory = `http://127.0.0.1:${(slow.address() as AddressInfo).port}/dir`;
  });
  afterAll(() => slow.close().closeAllConnections());

  const site = useSite('sqlite', { 'site.json': { domains: ['bücher.test'] } }, { httpsPort: 0, authority });
  const open = useBrowser(site);

  test('is on order, fails with the reason, and is on order again after "Try again"', async () => {
    const tab = await open('/domains');
    const screen = tab.getByRole('main');
    await expectText(screen.getByRole('heading'), 'bücher.test');
    await expectText(tab.locator('.dns-record'), 'xn--bcher-kva.test');
    await expectText(screen, 'Certificate pending');

    await expect.poll(() => waiting.length).toBe(1);
    waiting[0]!.writeHead(503).end();
    await expect.poll(site.logText).toContain('No certificate could be had');
    await tab.reload();
    await expectText(screen, 'Certificate failed');
    await expectText(tab.locator('.notice'), '503');
    await expectAccessible(tab);

    await button(tab, 'Try again').click();
    await expect.poll(() => waiting.length).toBe(2);
    await expectText(screen, 'Certificate pending');
    expect(await screen.innerText()).not.toMatch(/503|Try again/);
  });
});
