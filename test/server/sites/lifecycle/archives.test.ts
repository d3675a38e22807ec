import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { readArchive } from '../../../../data/backup/archive.ts';
import { backUpToFile } from '../../../../data/backup/back-up.ts';
import type { Table } from '../../../../data/store/contract.ts';
import type { Piece } from '../../../../data/store/piece.ts';
import { recordsTable, siteIdOf } from '../../../../data/store/tables.ts';
import { newRun } from '../../../../jobs/runs/new-runs.ts';
import { SNIPPET_QUEUE } from '../../../../jobs/snippets.ts';
import { createRunTables } from '../../../../jobs/tables.ts';
import { COPY_QUEUE } from '../../../../server/sites/staging/copy-requests.ts';
import { secret } from '../../../fixtures/format-1/site.ts';
import { spawnServer } from '../../../support/process.ts';
import { key, startSite, useSite, writeFiles, type TestSite } from '../../../support/server.ts';
import { useMailServer } from '../../../support/smtp.ts';
import { freshLocation, storeKinds } from '../../../support/stores.ts';
import { archiveOf, main, scratchFile, shop, site, startBoth, storedSiteIds } from './support.ts';

const host = { host: 'shop.test' };
const rich = {
  ...shop,
  'site.json': { name: 'shop', domains: ['shop.test'], env: { TOKEN: 'a-secret-token' } },
  'collections/books.json': {
    drafts: true,
    search: { title: 1 },
    fields: { title: { type: 'text', index: true } },
  },
  'hooks/main.js': `Cloud.get('/token', (req, res) => res.json(process.env.TOKEN ?? null));`,
};

afterEach(() => void vi.unstubAllEnvs());

async function startEmpty(kind: (typeof storeKinds)[number], options = {}) {
  const server = await startSite(kind, main, options);
  onTestFinished(server.close);
  return server;
}

test('a site goes to another server and store, and back, whole', async () => {
  const source = await startBoth('sqlite', rich, { secret: 'the first secret' });
  const post = async (path: string, body: object) =>
    (await source.operator.post(path).set(host).send(body).expect(201)).body;
  const book = await post('/rest/books', { title: 'Sleeping dragons' });
  await source.operator
    .patch(`/rest/books/${book._id}`)
    .set(host)
    .send({ title: 'Waking dragons' })
    .expect(200);
  await post('/rest/books/_drafts', { title: 'Unfinished' });
  const { body: media } = await source.operator
    .post('/media')
    .set(host)
    .attach('file', Buffer.from('some bytes'), 'note.txt');
  const paths = ['/', '/logo.txt', '/rest/books', '/rest/books/_drafts', `/rest/books/${book._id}/_history`];
  paths.push('/rest/books?h={"$search":"dragon"}', `/media/${media.ids[0]}`, '/cloud/routes/token');
  const readAll = ({ operator }: TestSite) =>
    Promise.all(paths.map(async (path) => (await operator.get(path).set(host).buffer().expect(200)).text));
  const expected = await readAll(source);
  expect(expected.join()).toMatch(/Unfinished.*Waking.*some bytes.*a-secret-token/s);

  vi.stubEnv('PAGEHOOK_PASSPHRASE', 'a passphrase with æ');
  let from: TestSite = source;
  for (const kind of storeKinds.toReversed()) {
    const [file, to] = [scratchFile(), await startEmpty(kind, { secret: `the secret on ${kind}` })];
    expect(await site(from, 'export', 'shop', file)).toBe(`Exported the site "shop" to ${file}.`);
    const content = gunzipSync(readFileSync(file)).toString();
    for (const text of [
      'a-secret-token',
      'the main site',
      (await from.parts.sites.named('main')).id,
      'expiring',
    ])
      expect(content).not.toContain(text);
    expect(content.match(/tables\/server\.[\w-]+/g)).toEqual(['tables/server.sites']);
    expect(await site(to, 'import', file)).toBe('Imported the site "shop", with 1 record and 2 files.');
    await from.close();
    expect(await readAll(to)).toEqual(expected);
    await to.visitor.get('/').expect('the main site');
    from = to;
  }
});

test('secrets that cannot be decrypted are left out with a warning, and a wrong passphrase is refused', async () => {
  const [source, file] = [await startBoth('sqlite', rich, { secret: 'one' }), scratchFile()];
  expect(await site(source, 'export', 'shop', file)).toContain('export with a passphrase');
  const target = await startEmpty('sqlite', { secret: 'another' });
  vi.stubEnv('PAGEHOOK_PASSPHRASE', 'wrong');
  expect(await site(target, 'import', file)).toContain('the passphrase does not decrypt');
  vi.unstubAllEnvs();
  expect(await site(target, 'import', file)).toContain("warning: The site's secrets (env) were left out");
  await target.operator.get('/cloud/routes/token').set(host).expect(200, 'null');
});

test.each(storeKinds)('an export under writes is one moment, on %s', async (kind) => {
  const server = await startBoth(kind);
  const { id } = await server.parts.sites.named('shop');
  const tables = ['a', 'z'].map((name) => recordsTable(id, name));
  let count = 0;
  const writePair = () => {
    const documents = [{ _id: String(++count), text: 'x'.repeat(20_000) }];
    return server.parts.store.write(tables.map((table) => ({ kind: 'insert', table, documents })));
  };
  while (count < 40) await writePair();
  const file = scratchFile();
  let isDone = false;
  const exporting = site(server, 'export', 'shop', file).finally(() => (isDone = true));
  while (!isDone) await writePair();
  await exporting;

  const counts = [0, 0];
  for await (const piece of readArchive(createReadStream(file))) {
    if (piece.kind === 'blob') await Readable.from(piece.bytes).toArray();
    if (piece.kind === 'documents' && tables.includes(piece.table))
      counts[tables.indexOf(piece.table)] += piece.texts.length;
  }
  expect(counts[0]).toBeGreaterThanOrEqual(40);
  expect(counts[0]).toBeLessThan(count);
  expect(counts[1]).toBe(counts[0]);
});

describe('beside its original,', () => {
  const smtp = useMailServer();

  test('a site takes no name or domain, and does no work twice', async () => {
    const hooks = `Cloud.post('/mail', async (req, res) =>
      res.json(await Cloud.mail.send({ to: 'a@example.com', subject: 'Hi', text: 'Hello' })));
      Cloud.cron('yearly', '0 0 1 1 *', () => 'done');
      Cloud.workflow('ping', () => 'pong');`;
    smtp.isDown = true;
    const server = await startBoth(
      'sqlite',
      { ...shop, 'hooks/main.js': hooks },
      { smtpUrl: smtp.url, mailFrom: 'shop@example.com' },
    );
    await server.operator.post('/cloud/routes/mail').set(host).expect(200);
    const { runs } = createRunTables(server.parts.store, (await server.parts.sites.named('shop')).id);
    await runs.commit(runs.inserting(newRun('a-copy-under-way', { ...COPY_QUEUE, input: null })));
    await runs.commit(runs.inserting(newRun('a-snippet', { ...SNIPPET_QUEUE, input: null })));
    const file = scratchFile();
    await site(server, 'export', 'shop', file);
    expect(await site(server, 'import', file)).toContain('failed: The site "shop" already exists');

    const output = await site(server, 'import', file, 'twin');
    for (const text of ['shop.test was left out', 'background work is paused', 'There are 1'])
      expect(output).toContain(text);
    expect(await site(server, 'list')).toContain('twin  (paused)');
    const { jobs } = server.parts.sites.siteOf(await server.parts.sites.named('twin'));
    const statuses = async () =>
      (await jobs.runs.list({})).data.map(({ kind, status }) => `${kind} ${status}`).sort();
    await server.operator.post('/cloud/workflows/ping?site=twin').expect(202);
    await server.operator.post('/cloud/workflows/ping?site=shop').expect(202);
    await expect
      .poll(async () => (await server.operator.get('/cloud/runs?site=shop')).text, { timeout: 20_000 })
      .toContain('completed');
    expect(await site(server, 'copy', 'twin', 'trial')).toContain('Copied "twin"');
    await expect
      .poll(statuses)
      .toEqual(['console canceled', 'job completed', 'mail paused', 'workflow pending']);
    await site(server, 'resume', 'twin');
    await expect
      .poll(statuses, { timeout: 20_000 })
      .toEqual(['console canceled', 'job completed', 'mail paused', 'workflow completed']);
  });
});

test('one site comes alone out of a full backup of a released store', async () => {
  const data = writeFiles({
    'pagehook.db': gunzipSync(readFileSync('test/fixtures/format-1/pagehook.db.gz')),
  });
  const [file, server] = [scratchFile(), await startEmpty('sqlite')];
  await backUpToFile({ data }, file);
  expect(await site(server, 'import', file)).toContain('several sites. Name one of "blog", "shop"');
  vi.stubEnv('PAGEHOOK_PASSPHRASE', secret);
  expect(await site(server, 'import', file, 'books', '--from', 'shop')).toContain(
    'Imported the site "books"',
  );
  expect(await storedSiteIds(server)).toHaveLength(2);
  const get = (path: string) => server.operator.get(path).set('host', 'shop.example');
  await get('/').expect(200, /^Bøker: .+;/);
  await get('/robots.txt').expect('User-agent: *');
  await get('/cloud/routes/secret').expect('"hush"');
});

const format: Piece = { kind: 'format', format: 1 };
const rows = (table: string, ...documents: unknown[]): Piece => ({
  kind: 'documents',
  table: table as Table,
  texts: documents.map((each) => (typeof each === 'string' ? each : JSON.stringify(each))),
});
const entry = {
  _id: 'abc',
  name: 'new',
  domains: ['new.test'],
  settings: '{}',
  flags: '{}',
  locale: 'en',
  sealedEnv: null,
};
const start = [format, rows('server.sites', entry), rows('records.abc.books', { _id: 'a' })];

describe.each(storeKinds)('an archive, on %s,', (kind) => {
  const server = useSite(kind, { ...main, 'public/own.txt': 'of the main site' });
  async function importing(bytes: Buffer) {
    const file = scratchFile();
    writeFileSync(file, bytes);
    return site(server, 'import', file);
  }

  test.each<[string, Piece[], string, ((bytes: Buffer) => Buffer)?]>([
    ['that is truncated', start, 'checksum', (bytes) => bytes.subarray(0, -100)],
    ['that is altered', start, 'checksum', (bytes) => bytes.fill(0, 40, 44)],
    ['that is empty', start, 'checksum', () => Buffer.alloc(0)],
    ['of a newer format', [{ kind: 'format', format: 99 }], 'Upgrade Pagehook'],
    ['with no site', [format], 'holds no site'],
    [
      'with bad settings',
      [format, rows('server.sites', { ...entry, domains: ['a/b'] })],
      'settings are not valid',
    ],
    ['with a line that is not JSON', [...start, rows('site.abc.pages', '{')], 'not JSON'],
    ['with too many lines', [...start, rows('site.abc.pages', '{}\n'.repeat(100_001))], 'lines'],
    ['with no id', [...start, rows('site.abc.pages', { _id: 1 })], 'without an _id'],
    ['with an operator as a key', [...start, rows('site.abc.pages', { _id: 'a', b: { $ne: 1 } })], '"$ne"'],
    ['with an id twice', [...start, rows('records.abc.books', { _id: 'a' })], 'already exists'],
    ['with an unknown kind of table', [...start, rows('other.abc.x', { _id: 'a' })], 'no part of a site'],
    [
      'with a bad index',
      [...start, { kind: 'indexes', table: 'records.abc.books' as Table, indexes: [{ keys: [] }] }],
      'indexes',
    ],
  ])(
    '%s is refused by name, and leaves nothing',
    async (_name, pieces, reason, damage = (bytes) => bytes) => {
      const output = await importing(damage(await archiveOf(pieces)));
      expect(output).toMatch(/^failed: Cannot import site.tar.gz: .* Nothing was changed.$/);
      expect(output).toContain(reason);
      expect(await storedSiteIds(server)).toHaveLength(1);
      expect(await site(server, 'list')).toBe('main  (default)');
    },
  );

  test('reaches nothing of the server or of another site', async () => {
    const { id } = await server.parts.sites.named('main');
    const [blob] = await server.parts.store.blobs.list(id, 1);
    const stolen = {
      _id: 'own.txt',
      type: 'text/plain',
      bytes: 16,
      sha256: 'a',
      blob,
      changed: '2020-01-01',
    };
    const pieces: Piece[] = [
      ...start,
      rows('server.users', { _id: 'evil@example.com', role: 'administrator' }),
      rows(`records.${id}.planted`, { _id: 'a' }),
      rows('site.abc.files', stolen),
      { kind: 'blob', id: blob, size: 3, bytes: Readable.from([Buffer.from('bad')]) },
    ];
    expect(await importing(await archiveOf(pieces))).toContain('with 1 record and 0 files');
    await server.visitor.get('/own.txt').expect('of the main site');
    const added = server.parts.sites.siteOf(await server.parts.sites.named('new'));
    expect((await added.files.current()).get('own.txt')?.blob).toMatch(new RegExp(`^${added.id}/`));
    expect((await server.parts.store.listTables()).join()).not.toMatch(/planted|server\.users/);
  });
});

test('kill -9 during an import leaves no site, and the next start erases its data', async () => {
  const location = freshLocation('sqlite');
  const doomed = await spawnServer(location, ['--site', writeFiles(main)]);
  const batches = Array.from({ length: 100 }, (_, batch) =>
    rows('records.abc.books', ...Array.from({ length: 1000 }, (_, index) => ({ _id: `${batch}-${index}` }))),
  );
  const body = new Uint8Array(await archiveOf([...start, ...batches]));
  const response = await fetch(`${doomed.url}/rest/_sites/import`, {
    method: 'POST',
    headers: { 'x-apikey': key },
    body,
  });
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  while (!/"records":[1-9]/.test((await reader.read()).value ?? '"records":1'));
  await doomed.stop('SIGKILL');

  const server = await startEmpty('sqlite', location);
  expect(await site(server, 'list')).toBe('main  (default)');
  const { id } = await server.parts.sites.named('main');
  const strays = async () =>
    (await server.parts.store.listTables()).filter((table) => (siteIdOf(table) ?? id) !== id);
  await expect.poll(strays, { timeout: 20_000 }).toEqual([]);
});
