import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { publicPage, useSite, writeFiles } from '../support/server.ts';
import { evaluator, outcomeOf, valueOf } from './support.ts';

const mistakes = `
  Cloud.get('/fine', (req, res) => res.json(process.pid));
  let onMistake = () => {};
  Cloud.get('/neighbour', (req, res) => {
    onMistake = () => setImmediate(() => res.json(process.pid));
    console.log('The neighbour is waiting');
  });
  Cloud.get('/loop', async () => { onMistake(); for (;;); });
  Cloud.get('/promises', async () => { onMistake(); for (;;) await null; });
  Cloud.get('/silent', () => void onMistake());
  Cloud.get('/heap', () => { for (const all = []; ; ) all.push(new Array(1e5).fill(1.5)); });
  Cloud.get('/buffers', () => { globalThis.kept = Buffer.alloc(250e6, 1); });
  Cloud.get('/exit', () => process.exit(3));
  Cloud.get('/recursion', () => (function deeper() { deeper(); })());
  Cloud.get('/throw', () => { throw new Error('Oops'); });
`;

const at = (path: string) => `/cloud/routes${path}`;
const filesWith = (limits: object) => ({
  'site.json': { env: { OWN: 'yes' }, settings: { limits } },
  'hooks/mistakes.js': mistakes,
  'pages/index.hbs': publicPage('Home'),
  'data/notes.json': [{ text: 'kept' }],
  ...evaluator,
});

describe('a hook that exceeds its deadline', () => {
  const site = useSite('sqlite', filesWith({ hookMs: 1500 }));
  const pid = async () => (await site.visitor.get(at('/fine')).expect(200)).body;
  const send = (path: string) => site.visitor.get(at(path)).then((response) => response);

  /** Requests `path` while another hook request is in flight, which responds only after that hook has started. */
  async function sendBesideNeighbour(path: string) {
    const firstPid = await pid();
    const logLength = site.logText().length;
    const newLogText = () => site.logText().slice(logLength);
    const neighbour = send('/neighbour');
    await expect.poll(newLogText).toContain('The neighbour is waiting');
    return { firstPid, newLogText, neighbour, stuck: send(path) };
  }

  async function expectOnlyHooksToBeAffected(stuck: ReturnType<typeof send>) {
    await site.visitor.get('/').expect('Home');
    await site.operator.get('/rest/notes').expect(200);

    const { status, body } = await stuck;
    expect([status, body.message]).toEqual([504, 'The hook exceeds the limit hookMs (1500 ms).']);
    expect(site.log.filter(({ request, level }) => request === body.requestId && level === 50)).not.toEqual(
      [],
    );
    await site.visitor.get(at('/fine')).expect(200);
  }

  test('by never responding fails only its own request', async () => {
    const { firstPid, neighbour, stuck } = await sendBesideNeighbour('/silent');
    expect(await neighbour).toMatchObject({ status: 200, body: firstPid });
    await expectOnlyHooksToBeAffected(stuck);
  });

  test.each(['/loop', '/promises'])(
    'in %s fails the hook requests in flight, and later ones wait for the next process',
    async (path) => {
      const { firstPid, newLogText, neighbour, stuck } = await sendBesideNeighbour(path);
      await expect.poll(newLogText).toContain('blocked by code that does not yield');
      const [laterPid] = await Promise.all([pid(), expectOnlyHooksToBeAffected(stuck)]);
      expect(laterPid).not.toBe(firstPid);
      expect((await neighbour).status).toBe(504);
    },
  );
});

describe('the hook process', () => {
  beforeAll(() => void vi.stubEnv('SERVERS_SECRET', 'sesame'));
  afterAll(() => void vi.unstubAllEnvs());
  const site = useSite('sqlite', filesWith({ hookHeapMb: 48, hookMs: 60_000 }));
  const pid = async () => (await site.visitor.get(at('/fine')).expect(200)).body;

  test.each([
    { path: '/heap', logged: 'it exceeded the limit hookHeapMb (48 MB)', survives: false },
    { path: '/exit', logged: 'it exited with code 3', survives: false },
    { path: '/recursion', logged: 'Maximum call stack size exceeded', survives: true },
    { path: '/throw', logged: 'Error: Oops', survives: true },
    ...(process.platform === 'linux'
      ? [{ path: '/buffers', logged: 'more than twice the limit hookHeapMb', survives: false }]
      : []),
  ])(
    '$path is a 500 and a line in the log, and the next request works',
    async ({ path, logged, survives }) => {
      const before = await pid();
      await site.visitor.get(at(path)).expect(500);
      await expect.poll(site.logText).toContain(logged);
      expect((await pid()) === before).toBe(survives);
    },
  );

  test("its environment is the site's own", async () => {
    expect(await valueOf(site, 'return process.env')).toEqual({ OWN: 'yes' });
    expect(await valueOf(site, 'return JSON.stringify(process.report.getReport())')).not.toContain('sesame');
  });

  test.each([
    `require('fs').readFileSync(secret)`,
    `require('fs').promises.readFile(secret)`,
    `require('fs').readdirSync(folder)`,
    `require('fs').writeFileSync(folder + '/made', '')`,
    `require('child_process').execFileSync(process.execPath, ['--version'])`,
    `new (require('worker_threads').Worker)('', { eval: true })`,
  ])('%s is denied', async (code) => {
    const folder = writeFiles({ 'secret.txt': 'sesame' });
    const names = `const [folder, secret] = ${JSON.stringify([folder, join(folder, 'secret.txt')])};`;
    expect((await outcomeOf(site, `${names} await ${code}`)).error.code).toBe('ERR_ACCESS_DENIED');
    expect(existsSync(join(folder, 'made'))).toBe(false);
  });

  test('it can open no UDP socket', async () => {
    const { error } = await outcomeOf(site, `require('dgram').createSocket('udp4').bind(0, '127.0.0.1')`);
    expect(error.message).toBe('A hook cannot open a UDP socket.');
  });

  test.each([
    ['const a = ;', /hooks\/new\.js:1/],
    ['\nnull.x;', /hooks\/new\.js:2/],
    ['process.exit(1);', /hooks\/new\.js.*The process ended as this loaded/],
  ])('%j is refused on saving, and the old code serves on', async (source, message) => {
    const before = await pid();
    await expect(site.change({ 'hooks/new.js': source })).rejects.toThrow(message);
    expect(await pid()).toBe(before);
  });

  test('new code is live at the next request', async () => {
    await site.change({ 'hooks/new.js': `Cloud.get('/new', (req, res) => res.success('New'));` });
    expect((await site.visitor.get(at('/new'))).text).toBe('New');
  });
});
