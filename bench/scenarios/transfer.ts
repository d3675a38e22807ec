import { createReadStream, createWriteStream } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY } from '../servers.ts';

const FEW = 100_000;
const MANY = 1_000_000;
const MAX_MB = 300;
const MAX_RATIO = 12;

const fields = {
  sku: { type: 'text', unique: true },
  name: { type: 'text', required: true },
  price: { type: 'money' },
  added: { type: 'date' },
  active: { type: 'bool' },
};

interface Cost {
  seconds: number;
  peakMb: number;
}

/** Imports a CSV file into a collection with a unique field, and exports it again. */
export async function run(): Promise<Finding[]> {
  const few = await roundTrip(FEW);
  const many = await roundTrip(MANY);
  return (['Import', 'Export'] as const).flatMap((step): Finding[] => {
    const ratio = many[step].seconds / few[step].seconds;
    const { peakMb } = many[step];
    return [
      { what: `${step} of 100,000 CSV rows`, measured: `${few[step].seconds.toFixed(1)} s` },
      {
        what: `${step} of 1,000,000 CSV rows`,
        measured: `${many[step].seconds.toFixed(1)} s, ${ratio.toFixed(1)} × as long`,
        goal: `at most ${MAX_RATIO} ×`,
        isMet: ratio <= MAX_RATIO,
      },
      {
        what: `${step} of 1,000,000 CSV rows: the server's peak memory`,
        measured: `${peakMb} MB`,
        goal: `under ${MAX_MB} MB`,
        isMet: peakMb < MAX_MB,
      },
    ];
  });
}

function roundTrip(rows: number): Promise<Record<'Import' | 'Export', Cost>> {
  return inScratchFolder(async (folder) => {
    const file = join(folder, 'stock.csv');
    await pipeline(csvOf(rows), createWriteStream(file));
    const site = await writeSite(join(folder, 'site'), { 'collections/stock.json': { fields } });

    /** Each step starts a new process, so that the memory peak belongs to that step. */
    async function costOf(step: (server: Pagehook) => Promise<number>): Promise<Cost> {
      const server = await startPagehook(folder, ['--site', site]);
      try {
        const startedAt = performance.now();
        const moved = await step(server);
        const seconds = (performance.now() - startedAt) / 1000;
        if (moved !== rows) throw new Error(`${moved} rows were moved, not ${rows}.`);
        return { seconds, peakMb: (await memoryMb(server.pid)).peak };
      } finally {
        await server.stop();
      }
    }
    return { Import: await costOf((server) => importFile(server, file)), Export: await costOf(exportRows) };
  });
}

function* csvOf(rows: number): Generator<string> {
  const lineOf = (row: number): string =>
    `S-${row},"Article ${row}, blå",${(row % 9000) / 100},2026-03-${10 + (row % 19)},${row % 3 === 0}\n`;
  yield `${Object.keys(fields).join(',')}\n`;
  for (let first = 0; first < rows; first += 1000) {
    yield Array.from({ length: 1000 }, (_, offset) => lineOf(first + offset)).join('');
  }
}

async function importFile({ url }: Pagehook, file: string): Promise<number> {
  const response = await send(`${url}/rest/stock/_import?format=csv`, file);
  const report = JSON.parse((await response.setEncoding('utf8').toArray()).join('')) as { created: number };
  return report.created;
}

async function exportRows({ url }: Pagehook): Promise<number> {
  let lines = 0;
  for await (const chunk of (await send(`${url}/rest/stock/_export?format=csv`)).setEncoding('latin1')) {
    lines += (chunk as string).split('\n').length - 1;
  }
  return lines - 1;
}

/** `fetch` is not used, because it times out on a response that takes five minutes. */
function send(url: string, file?: string): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    const options = { method: file ? 'POST' : 'GET', headers: { 'x-apikey': KEY }, agent: false };
    const sending = request(url, options, (response) =>
      response.statusCode === 200
        ? resolve(response)
        : reject(new Error(`${url} responded with ${response.statusCode ?? ''}.`)),
    ).on('error', reject);
    if (file) createReadStream(file).pipe(sending);
    else sending.end();
  });
}
