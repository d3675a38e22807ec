import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Finding } from '../finding.ts';
import { inScratchFolder, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY } from '../servers.ts';
import { timeBesideVisitors, type Cost } from '../visitors.ts';

const MANY = process.env.BENCH_SHORT ? 20_000 : 1_000_000;
const FEW = MANY / 10;
const BATCH = 10_000;
const HOST = 'neighbour.example';
const MAX_MB = 300;
const MAX_RATIO = 12;
const MAX_P99_MS = 50;

const neighbour = {
  'site.json': { name: 'neighbour', domains: [HOST] },
  'pages/index.hbs': '---\npublic: true\n---\nHello',
};
const shop = (fields: object): Record<string, object> => ({
  'site.json': { name: 'shop' },
  'collections/items.json': { fields: { ...fields, price: { type: 'number' } } },
});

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
      what: "Another site's cached page meanwhile, p99",
      measured: `${many.p99Ms.toFixed(1)} ms, and ${many.slowestMs.toFixed(0)} ms at worst`,
      goal: `under ${MAX_P99_MS} ms`,
      isMet: many.p99Ms < MAX_P99_MS,
    },
  ];
}

function rename(records: number): Promise<Cost> {
  return inScratchFolder(async (folder) => {
    const site = await writeSite(join(folder, 'shop'), shop({ name: { type: 'text' } }));
    const other = await writeSite(join(folder, 'neighbour'), neighbour);
    const filling = await startPagehook(folder, ['--site', site, '--site', other]);
    await fill(filling, records).finally(() => filling.stop());

    // A new process, so that its peak memory is that of the rename.
    const server = await startPagehook(folder);
    try {
      await writeSite(site, shop({ title: { type: 'text', renamedFrom: 'name' } }));
      console.error(`Renaming a field of ${records.toLocaleString('en')} records`);
      const cost = await timeBesideVisitors(server, () => pushAndWait(server, site), HOST);
      const { totals } = await server.call<{ totals: { total: number } }>(
        '/rest/items?q={"title":{"$exists":true}}&totals=true&max=1',
      );
      if (totals.total !== records) throw new Error(`Only ${totals.total} of ${records} records have moved.`);
      return cost;
    } finally {
      await server.stop();
    }
  });
}

async function fill(server: Pagehook, records: number): Promise<void> {
  for (let start = 0; start < records; start += BATCH) {
    const items = Array.from({ length: Math.min(BATCH, records - start) }, (_, index) => ({
      name: `Item ${start + index}`,
      price: index,
    }));
    await server.call('/rest/items', items);
  }
}

async function pushAndWait(server: Pagehook, site: string): Promise<void> {
  const args = ['dist/pagehook.js', 'push', site, '--force', '--url', server.url, '--key', KEY];
  await promisify(execFile)(process.execPath, args);
  const isDone = async (): Promise<boolean> =>
    (await server.call<{ data: { status: string }[] }>('/cloud/runs')).data.every(
      ({ status }) => status === 'completed',
    );
  while (!(await isDone())) await sleep(100);
}
