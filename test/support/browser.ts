import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import type { Role } from '../../data/auth/roles.ts';
import { signIn } from './admin.ts';
import { findProgram } from './machine.ts';
import type { TestSite } from './server.ts';

// The headless shell comes first, since it opens a tab in far less time.
export const chromiumPath = findProgram('CHROMIUM', [
  'chromium-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome',
]);

/** For `describe.runIf(hasChromium)`. */
export const hasChromium = chromiumPath !== undefined;

interface TabOptions extends BrowserContextOptions {
  /** Who is signed in. */
  as?: Role | 'nobody';
  /** Chromium logs every failed request as an error. These statuses are the point of the test. */
  refusals?: number[];
}

/** One Chromium for a `describe`. Each tab has its own cookies and storage, and fails its test on a console error. */
export function useBrowser(site: TestSite) {
  let browser: Browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: chromiumPath })));
  afterAll(() => browser?.close());

  /** `path` is below /admin. */
  return async function open(path: string, options: TabOptions = {}): Promise<Page> {
    const { as = 'administrator', refusals = [], ...contextOptions } = options;
    const context = await browser.newContext({
      baseURL: site.url,
      viewport: { width: 1360, height: 850 },
      reducedMotion: 'reduce',
      ...contextOptions,
    });
    context.setDefaultTimeout(30_000);
    if (as !== 'nobody') {
      const [name = '', value = ''] = (await signIn(site, as)).cookie.split('=');
      await context.addCookies([{ name, value, domain: new URL(site.url).hostname, path: '/admin' }]);
    }

    const errors: string[] = [];
    context.on('weberror', (failure) => errors.push(String(failure.error().stack)));
    context.on('console', (message) => {
      const status = Number(/^Failed to load resource.* status of (\d+)/.exec(message.text())?.[1]);
      if (message.type() === 'error' && !refusals.includes(status))
        errors.push(`${message.text()} (${message.location().url})`);
    });
    onTestFinished(async () => {
      await context.close();
      expect(errors, "the browser's console").toEqual([]);
    });

    const tab = await context.newPage();
    await tab.goto(`/admin${path}`);
    return tab;
  };
}

/** Fails on what axe finds serious or critical. The preview is left out: it holds the author's page. */
export async function expectAccessible(tab: Page): Promise<void> {
  await tab.evaluate(axe.source);
  const { violations }: axe.AxeResults = await tab.evaluate(
    "axe.run({ iframes: false, resultTypes: ['violations'] })",
  );
  const serious = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
  expect(serious).toEqual([]);
}

/** Waits until the element holds this text. */
export async function expectText(element: Locator, text: string): Promise<void> {
  await expect.poll(() => element.allInnerTexts().then((all) => all.join('\n'))).toContain(text);
}

export const button = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true });

export const codeEditor = (within: Page | Locator, name = 'Source') =>
  within.getByRole('textbox', { name, exact: true });

/** Replaces all the text of a code editor, as a paste does: no bracket or tag is closed for it. */
export async function writeCode(editor: Locator, text: string): Promise<void> {
  await editor.press('ControlOrMeta+a');
  await editor.page().keyboard.insertText(text);
}
