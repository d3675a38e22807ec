import { join } from 'node:path';
import { chromium, type BrowserContextOptions, type Page } from 'playwright-core';
import sharp from 'sharp';
import { expect, onTestFinished } from 'vitest';
import { chromiumPath } from '../support/browser.ts';

export const SCREENSHOTS = 'docs/screenshots';

export const WINDOW: BrowserContextOptions = {
  viewport: { width: 1360, height: 740 },
  deviceScaleFactor: 1.25,
  reducedMotion: 'reduce',
  locale: 'en-GB',
};

/** A Chromium in which every host name leads to this address, and to its port if it has one. */
export async function launchBrowser(address: string) {
  const args = [`--host-resolver-rules=MAP * ${address}`];
  const browser = await chromium.launch({ executablePath: chromiumPath, args });
  onTestFinished(() => browser.close());
  return browser;
}

export const previewIn = (tab: Page) => tab.frameLocator('iframe:not([hidden])');

/** Waits for the pictures on the screen to load. With UPDATE_SCREENSHOTS set, it also writes the screenshot. */
export async function screenshot(tab: Page, name: string): Promise<void> {
  const inFrames = <T>(script: string) => Promise.all(tab.frames().map((frame) => frame.evaluate<T>(script)));
  const unloaded = `[...document.images]
    .filter((image) => image.checkVisibility() && image.getBoundingClientRect().top < innerHeight)
    .filter((image) => image.naturalWidth === 0).map((image) => image.src)`;
  await expect.poll(async () => (await inFrames<string[]>(unloaded)).flat()).toEqual([]);
  if (!process.env.UPDATE_SCREENSHOTS) return;

  await tab.mouse.move(0, 0);
  // Autosave, the preview and toasts each take a moment, so the screen must stand still first.
  const height = await tab.evaluate<number>('document.body.offsetHeight');
  const take = () => tab.screenshot({ clip: { x: 0, y: 0, width: tab.viewportSize()!.width, height } });
  let shot = await take();
  for (let last; !last?.equals(shot); shot = await take()) {
    last = shot;
    await tab.waitForTimeout(2000);
  }
  await sharp(shot).png({ palette: true, dither: 0.3, effort: 10 }).toFile(join(SCREENSHOTS, name));
}
