import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startBlog } from '../blog.ts';
import type { Finding } from '../finding.ts';
import { inScratchFolder, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';
import { KEY, withServers } from '../servers.ts';
import { timeBesideVisitors, type Cost } from '../visitors.ts';

const MANY = process.env.BENCH_SHORT ? 20_000 : 1_000_000;
const FEW = MANY / 10;
const MAX_MB = 300;
const MAX_SLOWDOWN = 12;
const MAX_P99_MS = 50;

const NEIGHBOUR = {
  'site.json': { name: 'neighbour' },
  'pages/index.hbs': '---\npublic: true\n---\n<h1>Next door</h1>',
};

/** `pagehook site copy` of a large site, while visitors load another site of the same server. */
export async function run(): Promise<Finding[]> {
  const [few, many] = [await measureCopy(FEW), await measureCopy(MANY)];
  const slowdown = many.seconds / few.seconds;
  const size = MANY.toLocaleString('en');
  return [
    {
      what: `Peak memory while copying a site of ${size} records`,
      measured: `${many.peakMb} MB`,
      goal: `under ${MAX_MB} MB`,
      isMet: many.peakMb < MAX_MB,
    },
    {
      what: `Copying a site of ${FEW.toLocaleString('en')} records; of ${size}`,
      measured: `${few.seconds.toFixed(1)} s; ${many.seconds.toFixed(1)} s: ${slowdown.toFixed(1)} × as long`,
      goal: `at most ${MAX_SLOWDOWN} ×`,
      isMet: slowdown <= MAX_SLOWDOWN,
    },
    {
      what: "Another site's cached page during that copy, p99",
      measured: `${many.p99Ms.toFixed(1)} ms, and ${many.slowestMs.toFixed(0)} ms at worst`,
      goal: `under ${MAX_P99_MS} ms`,
      isMet: many.p99Ms < MAX_P99_MS,
    },
  ];
}

function measureCopy(records: number): Promise<Cost> {
  return inScratchFolder((folder) =>
    withServers(async (keep) => {
      const seeded = await startBlog(folder, records);
      const { name } = await seeded.call<{ name: string }>('/rest/_site').finally(() => seeded.stop());
      // A new process, so that its peak memory is the copy's and not the seeding's. The neighbour is its default site.
      const neighbour = await writeSite(join(folder, 'neighbour'), NEIGHBOUR);
      const server = keep(await startPagehook(folder, ['--site', neighbour]));

      console.error(`Copying ${records.toLocaleString('en')} records`);
      return timeBesideVisitors(server, () => copy(server, name, records));
    }),
  );
}

async function copy({ url }: Pagehook, name: string, records: number): Promise<void> {
  const args = ['dist/pagehook.js', 'site', 'copy', name, 'copy', '--url', url, '--key', KEY];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  const copied = Number(/with (\d+) records/.exec(stdout)?.[1]);
  if (!(copied >= records)) throw new Error(`The copy lacks records: ${stdout}`);
}
