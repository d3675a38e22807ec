import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { childrenOf } from '../processes.ts';

const RECORDS = 1_000_000;
const BATCH = 5000;
const MAX_MB = 200;
/** Longer than `hookMs` and `queryMs`, which must not count the time spent waiting for the client. */
const STALL_MS = 12_000;
const BYTES_A_MILLISECOND = 5000;

const routes = `
  Cloud.get('/json', (req, res) => res.json(Cloud.db.find('readings')));
  Cloud.get('/lines', (req, res) => {
    Cloud.db.find('readings').on('data', (record) => res.write(JSON.stringify(record) + '\\n')).on('end', res.end);
  });`;

const WAYS = { json: 'as JSON', lines: 'a line at a time' };

/** A hook sends a whole collection to a client that first reads nothing, and then 5 MB a second. */
export function run(): Promise<Finding[]> {
  return inScratchFolder(async (folder) => {
    const site = await writeSite(join(folder, 'site'), { 'hooks/routes.js': routes });

    /** Each step starts new processes, so that the memory peaks belong to that step. */
    async function serving<T>(step: (server: Pagehook) => Promise<T>): Promise<T> {
      const server = await startPagehook(folder, ['--site', site]);
      return step(server).finally(() => server.stop());
    }

    await serving(fill);
    const findings: Finding[] = [];
    for (const [path, way] of Object.entries(WAYS)) {
      for (const [name, peak] of Object.entries(await serving((server) => peaksOf(server, path)))) {
        findings.push({
          what: `A hook streams 1,000,000 records ${way} to a slow client: the peak memory of ${name}`,
          measured: `${peak} MB`,
          goal: `under ${MAX_MB} MB`,
          isMet: peak < MAX_MB,
        });
      }
    }
    return findings;
  });
}

async function fill(server: Pagehook): Promise<void> {
  for (let first = 0; first < RECORDS; first += BATCH) {
    const readings = Array.from({ length: BATCH }, (_, offset) => ({
      sensor: `s-${offset}`,
      n: first + offset,
    }));
    await server.call('/rest/readings', readings);
  }
}

async function peaksOf({ url, pid }: Pagehook, path: string): Promise<Record<string, number>> {
  const [response] = (await once(get(`${url}/cloud/routes/${path}`), 'response')) as [IncomingMessage];
  await delay(STALL_MS);
  let records = 0;
  for await (const chunk of response.setEncoding('latin1') as AsyncIterable<string>) {
    records += chunk.split('}').length - 1;
    await delay(chunk.length / BYTES_A_MILLISECOND);
  }
  if (records !== RECORDS) throw new Error(`/${path} sent ${records} records, not ${RECORDS}.`);

  const children = await Promise.all((await childrenOf(pid)).map(memoryMb));
  if (children.length === 0) throw new Error('The hook process has ended.');
  return {
    'the server': (await memoryMb(pid)).peak,
    'the hook process': Math.max(...children.map(({ peak }) => peak)),
  };
}
