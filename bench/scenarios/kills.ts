// Repeatedly kills the server with SIGKILL at a random moment during writes, always on the same store.
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Finding } from '../finding.ts';
import { inScratchFolder, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';

const ROUNDS = process.env.BENCH_SHORT ? 5 : 50;
const BATCH = 5;

const files = {
  'collections/log.json': { fields: { mark: {}, part: { type: 'number' } }, form: { perMinute: 1e9 } },
  'hooks/main.js': `Cloud.post('/log', async (req, res) =>
    res.json(await new Cloud.Object('log', { mark: req.params.mark }).save()));`,
};

const WRITE_PATHS: {
  name: string;
  records: number;
  write: (server: Pagehook, mark: string) => Promise<unknown>;
}[] = [
  { name: 'record', records: 1, write: (server, mark) => server.call('/rest/log', { mark }) },
  { name: 'form', records: 1, write: (server, mark) => server.call('/cloud/routes/forms/log', { mark }) },
  { name: 'hook', records: 1, write: (server, mark) => server.call('/cloud/routes/log', { mark }) },
  {
    name: 'batch',
    records: BATCH,
    write: (server, mark) =>
      server.call(
        '/rest/log',
        Array.from({ length: BATCH }, (_, part) => ({ mark, part })),
      ),
  },
];

/** Returns the markers of the writes that were acknowledged. */
async function killUnderWrites(server: Pagehook, round: number): Promise<string[]> {
  const acknowledged: string[] = [];
  let sent = 0;
  let isKilled = false;
  async function write(way: (typeof WRITE_PATHS)[number]): Promise<void> {
    const mark = `${way.name} ${round} ${sent++}`;
    await way.write(server, mark);
    acknowledged.push(mark);
  }
  async function keepWriting(way: (typeof WRITE_PATHS)[number]): Promise<void> {
    try {
      for (;;) await write(way);
    } catch (error) {
      if (!isKilled) throw error;
    }
  }

  let writing: Promise<unknown> | undefined;
  try {
    // Warm up each write path, so that the hook process is running when the server is killed.
    await Promise.all(WRITE_PATHS.map(write));
    writing = Promise.all([...WRITE_PATHS, ...WRITE_PATHS].map(keepWriting));
    await Promise.race([writing, delay(100 + Math.random() * 500)]);
  } finally {
    isKilled = true;
    await server.stop('SIGKILL');
  }
  await writing;
  return acknowledged;
}

export function run(): Promise<Finding[]> {
  return inScratchFolder(async (folder) => {
    const flags = ['--site', await writeSite(join(folder, 'site'), files)];
    const acknowledged: string[] = [];
    for (let round = 0; round < ROUNDS; round++)
      acknowledged.push(...(await killUnderWrites(await startPagehook(folder, flags), round)));

    const server = await startPagehook(folder, flags);
    const records = await server.call<{ mark: string }[]>('/rest/log/_export').finally(server.stop);
    const stored = new Map<string, number>();
    for (const { mark } of records) stored.set(mark, (stored.get(mark) ?? 0) + 1);

    const lost = acknowledged.filter((mark) => !stored.has(mark)).length;
    const wrong = [...stored].filter(
      ([mark, count]) => count !== WRITE_PATHS.find(({ name }) => mark.startsWith(name))?.records,
    ).length;
    return [
      {
        what: `Acknowledged writes lost in ${ROUNDS} kills`,
        measured: `${lost} of ${acknowledged.length}`,
        goal: '0',
        isMet: lost === 0,
      },
      { what: 'Writes stored twice, or in part', measured: String(wrong), goal: '0', isMet: wrong === 0 },
    ];
  });
}
