import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY } from '../servers.ts';
import { measure } from '../wrk.ts';

const MANY = process.env.BENCH_SHORT ? 100_000 : 1_000_000;
const FEW = MANY / 10;
const BATCH = 10_000;
const HOST = 'neighbour.example';
const PAGE = { path: '/hello', host: HOST };
const MAX_MB = 300;
const MAX_RATIO = 12;
const MAX_P99_MS = 50;

const neighbour = {
  'site.json': { name: 'neighbour', domains: [HOST] },
  'pages/hello.hbs': '---\npublic: true\n---\nHello',
};
const shop = (fields: object): Record<string, object> => ({
  'site.json': { name: 'shop' },
  'collections/items.json': { fields: { ...fields, price: { type: 'number' } } },
});

interface Result {
  seconds: number;
  peakMb: number;
  p99Ms: number;
}

/** Renames a field by a push, while visitors load another site's cached page. */
export async function run(): Promise<Finding[]> {
  const [few, many] = [await rename(FEW), await rename(MANY)];
  const ratio = many.seconds / few.seconds;
  const size = MANY.toLocaleString('en');
  return [
    {
      what: `Renaming a field at ${FEW.toLocaleString('en')} records; at ${size}`,
      measured: `${few.seconds.toFixed(1)} s; ${many.seconds.toFixed(1)} s: ${ratio.toFixed(1)} × as long`,
      goal: `at most ${MAX_RATIO} ×`,
      isMet: ratio <= MAX_RATIO,
    },
    {
      what: `Peak memory at ${size}`,
      measured: `${many.peakMb} MB`,
      goal: `under ${MAX_MB} MB`,
      isMet: many.peakMb < MAX_MB,
    },
    {
      what: "Another site's cached page meanwhile: the 99th percentile of the worst second",
      measured: `${many.p99Ms.toFixed(1)} ms`,
      goal: `under ${MAX_P99_MS} ms`,
      isMet: many.p99Ms < MAX_P99_MS,
    },
  ];
}

function rename(records: number): Promise<Result> {
  return inScratchFolder(async (folder) => {
    const site = await writeSite(join(folder, 'shop'), shop({ name: { type: 'text' } }));
    const other = await writeSite(join(folder, 'neighbour'), neighbour);
    const filling = await startPagehook(folder, ['--site', site, '--site', other]);
    await fill(filling, records).finally(() => filling.stop());

    // A new process, so that its peak memory is that of the rename.
    const server = await startPagehook(folder);
    try {
      await writeSite(site, shop({ title: { type: 'text', renamedFrom: 'name' } }));
      // The first visit compiles and caches the page.
      await measure([server.url], [PAGE], 1);
      const moving = { isOver: false };
      const timing = timeRename(server, site).finally(() => (moving.isOver = true));
      const [seconds, p99Ms] = await Promise.all([timing, worstP99(server, moving)]);
      const { peak } = await memoryMb(server.pid);
      const { totals } = await server.call<{ totals: { total: number } }>(
        '/rest/items?q={"title":{"$exists":true}}&totals=true&max=1',
      );
      if (totals.total !== records) throw new Error(`Only ${totals.total} of ${records} records have moved.`);
      return { seconds, peakMb: peak, p99Ms };
    } finally {
      await server.stop();
    }
  });
}

async function fill(server: Pagehook, records: number): Promise<void> {
  for (let start = 0; start < records; start += BATCH) {
    const items = Array.from({ length: BATCH }, (_, index) => ({
      name: `Item ${start + index}`,
      price: index,
    }));
    await server.call('/rest/items', items);
  }
}

async function timeRename(server: Pagehook, site: string): Promise<number> {
  const startedAt = performance.now();
  const args = ['dist/pagehook.js', 'push', site, '--force', '--url', server.url, '--key', KEY];
  await promisify(execFile)(process.execPath, args);
  const isDone = async (): Promise<boolean> =>
    (await server.call<{ data: { status: string }[] }>('/cloud/runs')).data.every(
      ({ status }) => status === 'completed',
    );
  while (!(await isDone())) await sleep(100);
  return (performance.now() - startedAt) / 1000;
}

async function worstP99({ url }: Pagehook, moving: { isOver: boolean }): Promise<number> {
  let worst = 0;
  while (!moving.isOver) worst = Math.max(worst, (await measure([url], [PAGE], 1)).p99Ms);
  return worst;
}
