import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hasChromium } from '../support/browser.ts';
import { freePort } from '../support/machine.ts';
import { hasPebble, startPebble } from '../support/pebble.ts';
import { writeFiles } from '../support/server.ts';
import { launchBrowser, WINDOW } from './browser.ts';
import { createMachine } from './machine.ts';
import { stepsIn, type Reader } from './reader.ts';

/** Stands in for the DNS records that the reader sets. */
const LOOPBACK_DNS = `const dns = require('node:dns');
const { lookup } = dns;
dns.lookup = (name, ...rest) => lookup('127.0.0.1', ...rest);`;

async function createReader(): Promise<Reader> {
  const [ownPort, httpPort, httpsPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const pebble = await startPebble(httpPort, 90 * 24 * 3600);
  const files = writeFiles({ 'root.pem': pebble.root, 'dns.cjs': LOOPBACK_DNS });
  const own = createMachine([`--port ${ownPort}`], {
    NODE_EXTRA_CA_CERTS: join(files, 'root.pem'),
    NODE_OPTIONS: `--require ${join(files, 'dns.cjs')}`,
  });
  // The tutorial's own command must be what turns ACME on.
  const authority = pebble.flags.filter((flag) => flag !== '--acme');
  const server = createMachine(
    [...authority, `--host 127.0.0.1 --port ${httpPort} --https-port ${httpsPort}`],
    pebble.env,
  );

  const browser = await launchBrowser('127.0.0.1');
  async function openWindow() {
    // The push is what verifies the certificate, since Chromium cannot be given another root.
    const tab = await browser.newPage({
      ...WINDOW,
      ignoreHTTPSErrors: true,
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    tab.setDefaultTimeout(30_000);
    return tab;
  }
  const tabs = { first: await openWindow(), private: await openWindow() };

  const withPorts = (text: string) =>
    text.replaceAll('127.0.0.1:3000', `127.0.0.1:${ownPort}`).replace(/https:\/\/[\w.]+/g, `$&:${httpsPort}`);
  return { machine: own, machines: { own, server }, tab: tabs.first, tabs, withPorts };
}

test.runIf(hasChromium && hasPebble)(
  'every step of the tutorial does what it says',
  { timeout: 300_000 },
  async () => {
    const steps = stepsIn(readFileSync('docs/tutorial.md', 'utf8'));
    const reader = await createReader();
    for (const { text, follow } of steps) {
      try {
        await follow(reader);
      } catch (cause) {
        const screen = await reader.tab.locator('body').ariaSnapshot();
        throw new Error(`This step failed: ${text}\n\nThe browser shows:\n${screen}`, { cause });
      }
    }
    const log = reader.machines.own.serverOutput() + reader.machines.server.serverOutput();
    expect(log.match(/^\{"level":[456]0.*/gm), 'warnings and errors in the logs').toBeNull();
  },
);

test.each([
  ['a block that names no file', 'Try this:\n\n```js\nrun();\n```'],
  ['a block inside a list', '1. Click **Save**, and run:\n   ```sh\n   ls\n   ```'],
  ['a label in an unknown phrase', 'Hover over **Save**.'],
  ['an address in an unknown phrase', 'Visit <http://127.0.0.1:3000>.'],
  ['a numbered step with nothing to do', '1. Save the page.'],
])('the tutorial cannot hold %s, which would not be run', (_, markdown) => {
  expect(() => stepsIn(markdown)).toThrow(/cannot be followed|no instruction|no command/);
});
