// What a site costs while nobody visits it. Each has the starter's pages, records, files and hooks.
import { cp, writeFile } from 'node:fs/promises';
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook } from '../pagehook.ts';
import { childrenOf } from '../processes.ts';

const SITES = process.env.BENCH_SHORT ? 20 : 200;
const GOAL_MB = 100;
const MOMENTS = ['just loaded from folders', 'after a restart', 'once each has had a visitor'];
/** Idle threads have stopped by the first measurement. V8 may not release its memory until the second. */
const RESTS_SECONDS = process.env.BENCH_SHORT ? [2, 5] : [20, 130];

async function siteFlags(folder: string, count: number): Promise<string[]> {
  const names = Array.from({ length: count }, (_, n) => `site-${n}`);
  for (const name of names) {
    await cp('starter', join(folder, name), { recursive: true });
    await writeFile(join(folder, name, 'site.json'), JSON.stringify({ domains: [`${name}.example`] }));
  }
  return names.flatMap((name) => ['--site', join(folder, name)]);
}

/** `fetch` cannot set Host. */
function visit(url: string, host: string): Promise<void> {
  return new Promise((resolve, reject) => {
    get(url, { headers: { host } }, (response) => {
      if (response.statusCode === 200) response.resume().on('end', resolve);
      else reject(new Error(`${host} responded with ${String(response.statusCode)}.`));
    }).on('error', reject);
  });
}

/** The memory of the server and its child processes, after each idle period. */
function restingMb(pid: number): Promise<number[]> {
  return Promise.all(
    RESTS_SECONDS.map(async (seconds) => {
      await delay(seconds * 1000);
      const sizes = await Promise.all([pid, ...(await childrenOf(pid))].map(memoryMb));
      return sizes.reduce((sum, { now }) => sum + now, 0);
    }),
  );
}

/** The memory at each of `MOMENTS`. */
function measure(count: number): Promise<number[][]> {
  return inScratchFolder(async (folder) => {
    const first = await startPagehook(folder, await siteFlags(folder, count));
    const loaded = await restingMb(first.pid).finally(first.stop);
    const { pid, url, stop } = await startPagehook(folder);
    try {
      const restarted = await restingMb(pid);
      // A single site gets as many renders as all the sites together, since the heap grows with the work done.
      for (let n = 0; n <= SITES; n++) await visit(`${url}/?n=${n}`, `site-${n % count}.example`);
      return [loaded, restarted, await restingMb(pid)];
    } finally {
      await stop();
    }
  });
}

export async function run(): Promise<Finding[]> {
  const [one, many] = await Promise.all([measure(1), measure(SITES + 1)]);
  return MOMENTS.flatMap((moment, m) =>
    RESTS_SECONDS.map((seconds, r) => {
      const [before = NaN, after = NaN] = [one[m]?.[r], many[m]?.[r]];
      return {
        what: `${SITES} more idle sites, ${moment}, ${seconds} s later`,
        measured: `${after - before} MB, from ${before} to ${after}`,
        goal: `under ${GOAL_MB} MB`,
        isMet: after - before < GOAL_MB,
      };
    }),
  );
}
