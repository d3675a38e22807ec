import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { backUpToFile } from '../../data/backup/back-up.ts';
import { createRunTables } from '../../jobs/tables.ts';
import { restore } from '../../server/cli/backup.ts';
import { outcomeOf, valueOf } from '../hooks/support.ts';
import { adminApi } from '../support/admin.ts';
import { spawnServer } from '../support/process.ts';
import { key, startSite, useSite, writeFiles, type TestSite } from '../support/server.ts';
import { freshLocation, scratchFolder, storeKinds } from '../support/stores.ts';
import { control, ended, marksOf, open, runOf, runsOf, withCode } from './support.ts';

type Server = Pick<TestSite, 'url' | 'operator' | 'visitor'>;

const api = (site: Server) => adminApi(site.url, { 'x-apikey': key });
const start = async (site: Server, code: string): Promise<string> =>
  (await api(site)('POST /console/background', { code }).expect(200)).body.id;
const read = async (site: Server, id: string) =>
  (await api(site)('GET /console/background', { id }).expect(200)).body;
const linesOf = async (site: Server, id: string) =>
  (await read(site, id)).output.map(({ text }: any) => text);

async function finish(site: Server, code: string) {
  const id = await start(site, code);
  await ended(site, id);
  return { id, ...(await read(site, id)) };
}

const untilOpen = (gate: string) =>
  `while (!(await Cloud.kv.get('${gate}'))) await new Promise((done) => setTimeout(done, 20));`;
const mark = (trail: string) =>
  `await Cloud.db.insertOne('marks', { trail: '${trail}', what: process.pid });`;

describe.each(storeKinds)('a background snippet on %s', (kind) => {
  const site = useSite(kind, {
    ...withCode(`Cloud.on('run.*', (event) => mark('events', JSON.stringify(event)));`),
    'site.json': {
      name: 'shop',
      env: { TOKEN: 'sesame-42' },
      settings: { notifyFailures: ['ops@example.com'] },
    },
  });

  test('shows its output as it goes, and keeps its code and result, without secrets', async () => {
    const code = `console.warn('first', 'sesame' + '-42'); ${untilOpen('go')}
      setTimeout(() => console.log('late'), 50); const n: number = 6; ({ answer: n * 7 })`;
    const id = await start(site, code);
    await expect
      .poll(() => read(site, id))
      .toMatchObject({
        status: 'running',
        output: [{ level: 'warn', text: 'first [redacted]' }],
      });
    await open(site, 'go');
    expect(await ended(site, id)).toMatchObject({ kind: 'console', status: 'completed' });
    expect(await read(site, id)).toMatchObject({
      code,
      result: '{ answer: 42 }',
      output: [{}, { text: 'late' }],
    });
    const { body } = await api(site)('GET /audit', { action: 'console.run' }).expect(200);
    expect(body.entries).toMatchObject([{ detail: 'in the background', revision: id }]);
  });

  test('keeps the end of a long output when it fails, and shows none of it outside the console', async () => {
    const { id, output, droppedLines, error } = await finish(
      site,
      `for (let n = 1; n <= 1500; n++) console.log('zq-private', n); throw new Error('zq-private')`,
    );
    expect([output.length, droppedLines, output.at(-1).text]).toEqual([1000, 500, 'zq-private 1500']);
    expect(error).toContain('Error: zq-private');
    await expect.poll(async () => (await marksOf(site, 'events')).join()).toContain('run.failed');

    const [mail] = await runsOf(site, { kind: 'mail' });
    const elsewhere = [
      await runOf(site, id),
      await runOf(site, mail.id),
      await valueOf(site, `return [await Cloud.runs.get('${id}'), await Cloud.runs.list()]`),
      await marksOf(site, 'events'),
      site.log,
    ];
    expect(elsewhere[0]).toMatchObject({ status: 'failed', failures: 1 });
    expect(JSON.stringify(elsewhere)).not.toContain('zq-private');

    for (const action of ['retry', 'restart']) {
      expect((await control(site, id, action).expect(409)).body.message).toContain('console');
      expect((await outcomeOf(site, `await Cloud.runs.${action}('${id}')`)).error.status).toBe(409);
    }

    await site.operator.delete(`/cloud/runs/${id}`).expect(200);
    const { snippets } = createRunTables(site.parts.store, (await site.parts.sites.named('shop')).id);
    expect(await snippets.get(id)).toBeUndefined();
  });

  test('is stopped by a cancel, even in an endless loop, and keeps its output', async () => {
    const id = await start(site, `${mark('loop')} console.log('looping'); for (;;);`);
    await expect.poll(() => linesOf(site, id)).toEqual(['looping']);
    await control(site, id, 'cancel').expect(200);
    const [pid] = await marksOf(site, 'loop');
    await expect.poll(() => isAlive(pid)).toBe(false);
    expect(await read(site, id)).toMatchObject({ status: 'canceled', output: [{ text: 'looping' }] });
  });

  test('is not run again when it crashes its process', async () => {
    const snippet = await finish(site, `${mark('crash')} console.log('bye'); process.exit(3)`);
    expect(snippet).toMatchObject({ status: 'failed', output: [{ text: 'bye' }] });
    expect(snippet.error).toContain('code 3');
    expect(await marksOf(site, 'crash')).toHaveLength(1);
  });
});

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

describe('a background snippet on a site without hooks', () => {
  const site = useSite('sqlite', {
    'site.json': { settings: { limits: { hookMs: 100, backgroundMs: 4000 } } },
  });

  test('has the time limit of background work', async () => {
    const { output, error } = await finish(
      site,
      `await new Promise((done) => setTimeout(done, 200)); console.log('past hookMs'); await new Promise(() => {})`,
    );
    expect(output).toMatchObject([{ text: 'past hookMs' }]);
    expect(error).toContain('backgroundMs');
  });

  test('has its output and its result cut by size', async () => {
    const { output, result } = await finish(
      site,
      `for (let n = 0; n < 50; n++) console.log('x'.repeat(10_000)); Array(50).fill('y'.repeat(9000))`,
    );
    expect([output.length, result.length]).toEqual([10, 100_001]);
  });

  test.each([' \n', 'x'.repeat(100_001)])('is refused when it is empty or too long (%#)', async (code) => {
    expect((await api(site)('POST /console/background', { code })).status).toBe(400);
  });
});

test('a snippet is not run again after the server is killed', async () => {
  const [location, folder] = [freshLocation('sqlite'), writeFiles(withCode(''))];
  const first = await spawnServer(location, ['--site', folder]);
  const id = await start(first, `${mark('once')} console.log('begun'); ${untilOpen('never')}`);
  await expect.poll(() => linesOf(first, id)).toEqual(['begun']);
  await first.stop('SIGKILL');

  const second = await spawnServer(location, ['--site', folder]);
  await ended(second, id);
  expect(await read(second, id)).toMatchObject({
    status: 'failed',
    output: [{ text: 'begun' }],
    error: expect.stringContaining('The server stopped'),
  });
  expect(await marksOf(second, 'once')).toHaveLength(1);
});

test.each(storeKinds)('a snippet that had not begun is canceled by a restore into %s', async (kind) => {
  const [source, target] = [freshLocation('sqlite'), freshLocation(kind)];
  const file = join(scratchFolder(), 'backup.tar.gz');
  const files = { ...withCode(`Cloud.workflow('other', () => 1);`), 'site.json': { name: 'shop' } };
  const first = await startSite('sqlite', files, { ...source, background: false });
  onTestFinished(() => first.close());
  const id = await start(first, mark('restored'));
  const other = (await first.operator.post('/cloud/workflows/other').expect(202)).body.id;
  await backUpToFile(source, file);
  await restore(file, target);

  const second = await startSite(kind, files, target);
  onTestFinished(() => second.close());
  expect(await ended(second, other)).toMatchObject({ status: 'completed' });
  expect(await read(second, id)).toMatchObject({ status: 'canceled', hasBegun: false });
});
