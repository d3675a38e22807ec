import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { adminApi, signIn } from './support/admin.ts';
import { freePort } from './support/machine.ts';
import { runCommand, spawnServer } from './support/process.ts';
import { key, publicPage, useSite, writeFiles } from './support/server.ts';
import { useMailServer } from './support/smtp.ts';
import { freshLocation } from './support/stores.ts';
import { quotePattern } from './tutorial/quote.ts';

const page = readFileSync('docs/how-to/troubleshooting.md', 'utf8');
const quotes = [...page.matchAll(/```text\n(.*?)\n```/gs)].flatMap(([, block]) => block.split('\n'));

/** These failures need a broken machine, so their messages are looked for in the source. */
const SOURCES = [
  'data/store/sqlite/driver.ts',
  'data/store/mongodb/connect.ts',
  'data/store/failures.ts',
  'data/sites/sealer.ts',
  'server/http/http-server.ts',
];

describe('the troubleshooting guide', () => {
  const smtp = useMailServer();
  const location = freshLocation('sqlite');
  const site = useSite(
    'sqlite',
    {
      'site.json': { name: 'shop', settings: { limits: { hookMs: 2000, hookHeapMb: 32 } } },
      'collections/contact.json': { form: { perMinute: 1, notify: 'team@example.com' } },
      'pages/private.hbs': 'Private',
      'pages/staff.hbs': publicPage('{{#auth}}{ "user": "a", "password": "b" }{{/auth}}'),
      'hooks/faults.js': `
        Cloud.get('/silent', () => {});
        Cloud.get('/greedy', () => { for (const all = []; ; ) all.push(new Array(1e5).fill(1)); });
        Cloud.get('/inward', (req) => fetch(req.params.url));`,
    },
    location,
  );

  async function failingRequests(): Promise<string[]> {
    const { visitor, operator, url } = site;
    const form = () => visitor.post('/cloud/routes/forms/contact');
    const admin = adminApi(url);
    const { cookie, api } = await signIn(site);
    const responses = [
      await visitor.get('/private'),
      await visitor.get('/views/private'),
      await visitor.get('/staff'),
      await visitor.get('/rest/contact'),
      await visitor.get('/rest/contact').set('x-apikey', 'lost'),
      await form().set('origin', 'https://other.example').send({ n: 1 }),
      await form().send({ n: 2 }),
      await form().send({ n: 3 }),
      await visitor.get('/cloud/routes/inward').query({ url }),
      await visitor.get('/cloud/routes/greedy'),
      await visitor.get('/cloud/routes/silent'),
      await admin('POST /setup', { token: 'old', email: 'a@example.com', password: 'long enough' }),
      await admin('POST /session', { email: 'a@example.com', password: 'long enough' }),
      await adminApi(url, { cookie, origin: 'https://proxy.example' })('DELETE /session'),
    ];
    const [{ id }] = (await api('GET /sites')).body;
    await api('PUT /site/quota', { id, megabytes: 1 }).expect(200);
    responses.push(await operator.post('/media').attach('file', Buffer.alloc(2 ** 21), 'large.bin'));

    const { headers } = await visitor.get('/staff').auth('a', 'b');
    return [...responses.map(({ body }) => body.message), `Cache-Status: ${headers['cache-status']}`];
  }

  async function failingCommands(): Promise<string[]> {
    const folder = (text: string) => writeFiles({ 'site.json': { name: 'shop' }, 'pages/about.hbs': text });
    const remote = ['--url', site.url, '--key', key];
    const ours = folder('First');
    await runCommand(['push', ours, ...remote]);
    await runCommand(['push', folder('Theirs'), ...remote]);
    const results = await Promise.all([
      runCommand(['push', writeFiles({ 'pages/about.hbs': 'Ours' }, ours), ...remote]),
      runCommand(['push', ours, '--url', site.url]),
      runCommand(['push', ours, '--url', `http://127.0.0.1:${await freePort()}`, '--key', key]),
      runCommand(['serve', '--port', new URL(site.url).port]),
      runCommand(['serve', '--port', '0', '--data', location.data]),
    ]);
    return results.map(({ stderr }) => stderr);
  }

  /** Its mail server refuses the recipient, and its certificate authority is not running. */
  async function startFailingServer() {
    const folder = writeFiles({ 'site.json': { domains: ['shop.test'] }, 'pages/index.hbs': '' });
    const acme = [
      '--https-port',
      '0',
      '--acme',
      '--acme-directory',
      `https://127.0.0.1:${await freePort()}/`,
    ];
    const flags = ['--site', folder, '--watch', '--smtp-url', smtp.url, '--admin-host', 'admin', ...acme];
    const server = await spawnServer(freshLocation('sqlite'), flags);
    writeFiles({ 'pages/broken.hbs': '{{#if}' }, folder);
    await server.operator.post('/mail').send({ to: 'unknown@example.com', subject: 'Hi', text: 'Hi' });
    return server;
  }

  test('quotes messages as they are printed', { timeout: 120_000 }, async () => {
    const server = await startFailingServer();
    const printed = [
      ...(await failingRequests()),
      ...(await failingCommands()),
      (await server.operator.post('/rest/_site').set('host', 'admin')).text,
      ...SOURCES.map((file) => readFileSync(file, 'utf8')),
    ];
    const isPrinted = (quote: string) =>
      [...printed, site.logText(), server.output()].some((text) => quotePattern(quote).test(text));
    expect(quotes).not.toEqual([]);
    await expect.poll(() => quotes.filter((quote) => !isPrinted(quote))).toEqual([]);
  });

  test('names screens and buttons as the admin does', () => {
    const admin = readdirSync('admin', { recursive: true, encoding: 'utf8' })
      .filter((name) => /\.tsx?$/.test(name))
      .map((name) => readFileSync(join('admin', name), 'utf8'))
      .join();
    const labels = [...page.matchAll(/\*\*(.+?)\*\*/g)].map(([, label]) => label);
    expect(labels.filter((label) => !new RegExp(`['">]\\s*${label}\\s*['"<]`).test(admin))).toEqual([]);
  });
});
