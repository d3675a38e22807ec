import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { siteIdOf } from '../../data/store/tables.ts';
import { openStore } from '../../data/store/open.ts';
import type { Finding } from '../finding.ts';
import { inScratchFolder, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY } from '../servers.ts';
import { timeBesideVisitors, type Cost } from '../visitors.ts';

const FEW = 100_000;
const MANY = 1_000_000;
const BATCH = 1000;
const MAX_MB = 300;
const MAX_RATIO = 12;
const MAX_P99_MS = 50;

const STEPS = ['Exporting', 'Importing', 'Erasing'] as const;

const site = {
  'site.json': { name: 'stock' },
  'pages/index.hbs': '---\npublic: true\n---\nA cached page',
  'collections/stock.json': {
    fields: { sku: { type: 'text', index: true }, price: { type: 'number', index: true } },
  },
};

/** Exports a large site, imports it beside itself and erases that one, while a cached page is asked for. */
export async function run(): Promise<Finding[]> {
  const [few, many] = [await measure(FEW), await measure(MANY)];
  return STEPS.flatMap((step): Finding[] => {
    const { seconds, peakMb, p99Ms, slowestMs } = many[step];
    const ratio = seconds / few[step].seconds;
    const what = `${step} a site of 1,000,000 records`;
    return [
      {
        what,
        measured: `${seconds.toFixed(1)} s, ${ratio.toFixed(1)} × as long as 100,000`,
        goal: `at most ${MAX_RATIO} ×`,
        isMet: ratio <= MAX_RATIO,
      },
      {
        what: `${what}: the server's peak memory`,
        measured: `${peakMb} MB`,
        goal: `under ${MAX_MB} MB`,
        isMet: peakMb < MAX_MB,
      },
      {
        what: `${what}: a cached page meanwhile, p99`,
        measured: `${p99Ms.toFixed(0)} ms, and ${slowestMs.toFixed(0)} ms at worst`,
        goal: `under ${MAX_P99_MS} ms`,
        isMet: p99Ms < MAX_P99_MS,
      },
    ];
  });
}

function measure(records: number): Promise<Record<(typeof STEPS)[number], Cost>> {
  return inScratchFolder(async (folder) => {
    const flags = ['--site', await writeSite(join(folder, 'site'), site)];
    const file = join(folder, 'site.tar.gz');

    /** Each step starts a new process, so that the memory peak belongs to that step. */
    async function costOf(step: (server: Pagehook) => Promise<unknown>): Promise<Cost> {
      const server = await startPagehook(folder, flags);
      try {
        return await timeBesideVisitors(server, () => step(server));
      } finally {
        await server.stop();
      }
    }

    await costOf(async (server) => {
      for (let first = 0; first < records; first += BATCH) await server.call('/rest/stock', batchFrom(first));
    });
    return {
      Exporting: await costOf((server) => command(server, 'export', 'stock', file)),
      Importing: await costOf((server) => command(server, 'import', file, 'twin')),
      Erasing: await costOf((server) => erase(server, join(folder, 'data'))),
    };
  });
}

function batchFrom(first: number): object[] {
  return Array.from({ length: BATCH }, (_, offset) => {
    const row = first + offset;
    return { sku: `S-${row}`, name: `Article ${row}`, price: (row % 9000) / 100 };
  });
}

function command({ url }: Pagehook, ...args: string[]): Promise<unknown> {
  return promisify(execFile)(process.execPath, [
    'dist/pagehook.js',
    'site',
    ...args,
    '--url',
    url,
    '--key',
    KEY,
  ]);
}

async function erase(server: Pagehook, data: string): Promise<void> {
  await server.call('/rest/_sites/delete', { name: 'twin' });
  const { deleted } = await server.call<{ deleted: [{ id: string }] }>('/rest/_sites/all');
  const store = await openStore({ data });
  try {
    await server.call('/rest/_sites/erase', { name: 'twin' });
    while ((await store.listTables()).some((table) => siteIdOf(table) === deleted[0].id)) await sleep(100);
  } finally {
    await store.close();
  }
}
