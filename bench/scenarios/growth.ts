import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { startBlog } from '../blog.ts';
import { figureOf, measureInRounds } from '../compare.ts';
import type { Finding } from '../finding.ts';
import { gridTimes } from '../grid.ts';
import { inScratchFolder, type Pagehook } from '../pagehook.ts';
import { KEY, withServers } from '../servers.ts';
import { freshPage, list, page } from '../workloads.ts';
import { fetchText, measure } from '../wrk.ts';

const FEW = 10_000;
const MANY = 1_000_000;
const MAX_SLOWDOWN = 1.3;
const MAX_P99_MS = 50;
const BUSY_SECONDS = 6;

/** A collection of a million posts: what it costs, and what heavy work on it costs other visitors. */
export function run(): Promise<Finding[]> {
  return inScratchFolder((folder) =>
    withServers(async (keep) => {
      async function start(posts: number): Promise<Pagehook> {
        await mkdir(join(folder, String(posts)));
        return keep(await startBlog(join(folder, String(posts)), posts));
      }
      const [few, many] = [await start(FEW), await start(MANY)];
      return [
        ...(await slowdowns(few, many)),
        ...(await disturbances(many)),
        ...(await gridTimes(many, join(folder, String(MANY)))),
      ];
    }),
  );
}

async function slowdowns(...servers: Pagehook[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [name, request] of Object.entries({ 'An uncached page': freshPage, 'A REST list': list })) {
    const results = await measureInRounds(servers.map(({ url }) => ({ name, urls: [url], mix: [request] })));
    const [few = NaN, many = NaN] = results.map(({ perSecond }) => perSecond);
    findings.push({
      what: `${name} at 10,000 records; at 1,000,000`,
      measured: `${results.map(figureOf).join('; ')}: ${(few / many).toFixed(2)} × as slow`,
      goal: `at most ${MAX_SLOWDOWN} ×`,
      isMet: few / many <= MAX_SLOWDOWN,
    });
  }
  return findings;
}

async function disturbances({ url }: Pagehook): Promise<Finding[]> {
  const csv = `name,price\n${'An article,12.5\n'.repeat(100_000)}`;
  const heavyWork = {
    'an unindexed scan of 1,000,000 records': { path: '/rest/posts?q={"slug":"none"}', needsKey: true },
    'an import': { path: `/rest/stock/_import?format=csv&apikey=${KEY}`, type: 'text/csv', body: csv },
    'a slow render': { path: '/slow' },
  };
  const findings: Finding[] = [];
  for (const [name, request] of Object.entries(heavyWork)) {
    const visits = { areOver: false };
    let times = 0;
    async function keepBusy(): Promise<void> {
      for (; !visits.areOver; times++) await fetchText(url, request);
    }
    const visiting = measure([url], [page], BUSY_SECONDS).finally(() => (visits.areOver = true));
    const [result] = await Promise.all([visiting, keepBusy()]);
    findings.push({
      what: `A cached page during ${name} (${times} in a row)`,
      measured: figureOf(result),
      goal: `under ${MAX_P99_MS} ms`,
      isMet: result.p99Ms < MAX_P99_MS,
    });
  }
  return findings;
}
