import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startBlog } from '../blog.ts';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY, withServers } from '../servers.ts';
import { measure } from '../wrk.ts';

const FEW = 100_000;
const MANY = 1_000_000;
const MAX_MB = 300;
const MAX_SLOWDOWN = 12;
const MAX_P99_MS = 50;
const WINDOW_SECONDS = 3;

const NEIGHBOUR = {
  'site.json': { name: 'neighbour' },
  'pages/index.hbs': '---\npublic: true\n---\n<h1>Next door</h1>',
};

interface Measured {
  seconds: number;
  peakMb: number;
  /** The highest 99th percentile of any window. */
  p99Ms: number;
}

/** `pagehook site copy` of a large site, while visitors load another site of the same server. */
export async function run(): Promise<Finding[]> {
  const [few, many] = [await measureCopy(FEW), await measureCopy(MANY)];
  const slowdown = many.seconds / few.seconds;
  return [
    {
      what: 'Peak memory while copying a site of 1,000,000 records',
      measured: `${many.peakMb} MB`,
      goal: `under ${MAX_MB} MB`,
      isMet: many.peakMb < MAX_MB,
    },
    {
      what: 'Copying a site of 100,000 records; of 1,000,000',
      measured: `${few.seconds.toFixed(1)} s; ${many.seconds.toFixed(1)} s: ${slowdown.toFixed(1)} × as long`,
      goal: `at most ${MAX_SLOWDOWN} ×`,
      isMet: slowdown <= MAX_SLOWDOWN,
    },
    {
      what: `Another site's cached page during that copy: p99 of the worst ${WINDOW_SECONDS} seconds`,
      measured: `${many.p99Ms.toFixed(1)} ms`,
      goal: `under ${MAX_P99_MS} ms`,
      isMet: many.p99Ms < MAX_P99_MS,
    },
  ];
}

function measureCopy(records: number): Promise<Measured> {
  return inScratchFolder((folder) =>
    withServers(async (keep) => {
      const seeded = await startBlog(folder, records);
      const { name } = await seeded.call<{ name: string }>('/rest/_site').finally(() => seeded.stop());
      // A new process, so that its peak memory is the copy's and not the seeding's. The neighbour is its default site.
      const neighbour = await writeSite(join(folder, 'neighbour'), NEIGHBOUR);
      const server = keep(await startPagehook(folder, ['--site', neighbour]));

      const copy = { hasEnded: false };
      const p99s: number[] = [];
      async function visit(): Promise<void> {
        while (!copy.hasEnded)
          p99s.push((await measure([server.url], [{ path: '/' }], WINDOW_SECONDS)).p99Ms);
      }
      const copying = timeCopy(server, name, records).finally(() => (copy.hasEnded = true));
      const [seconds] = await Promise.all([copying, visit()]);
      return { seconds, peakMb: (await memoryMb(server.pid)).peak, p99Ms: Math.max(...p99s) };
    }),
  );
}

async function timeCopy({ url }: Pagehook, name: string, records: number): Promise<number> {
  const startedAt = performance.now();
  const args = ['dist/pagehook.js', 'site', 'copy', name, 'copy', '--url', url, '--key', KEY];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  const copied = Number(/with (\d+) records/.exec(stdout)?.[1]);
  if (!(copied >= records)) throw new Error(`The copy lacks records: ${stdout}`);
  return (performance.now() - startedAt) / 1000;
}
