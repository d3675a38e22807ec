import { setTimeout as delay } from 'node:timers/promises';
import { startBlog } from '../blog.ts';
import { median, type Finding } from '../finding.ts';
import { inScratchFolder, memoryMb, startPagehook, type Pagehook } from '../pagehook.ts';
import { withServers } from '../servers.ts';
import { freshPage } from '../workloads.ts';
import { fetchText, measure } from '../wrk.ts';

const STARTS = 5;
/** Long enough for V8 to release the memory that startup used. */
const REST_MS = 20_000;
const URLS = 1_000_000;
const MAX_GROWTH = 1.1;

export async function run(): Promise<Finding[]> {
  const [firsts, restarts]: [number[], number[]] = [[], []];
  for (let turn = 0; turn < STARTS; turn++) {
    await inScratchFolder(async (folder) => {
      // The first start also creates the store, and loads the starter site into it.
      firsts.push(await startMs(folder));
      restarts.push(await startMs(folder));
    });
  }
  return [
    startFinding('on an empty store', median(firsts)),
    startFinding('on a restart', median(restarts)),
    await inScratchFolder(idleMemory),
    await inScratchFolder(distinctUrls),
  ];
}

/** Starts the starter site, and calls `then` once it has served its first page. */
function afterFirstPage<T>(folder: string, then: (server: Pagehook) => T | Promise<T>): Promise<T> {
  return withServers(async (keep) => {
    const server = keep(await startPagehook(folder));
    await fetchText(server.url, { path: '/' });
    return then(server);
  });
}

function startMs(folder: string): Promise<number> {
  const startedAt = performance.now();
  return afterFirstPage(folder, () => Math.round(performance.now() - startedAt));
}

function startFinding(when: string, ms: number): Finding {
  return { what: `Start to first page, ${when}`, measured: `${ms} ms`, goal: 'under 1 s', isMet: ms < 1000 };
}

async function idleMemory(folder: string): Promise<Finding> {
  await startMs(folder);
  const { now } = await afterFirstPage(folder, ({ pid }) => delay(REST_MS).then(() => memoryMb(pid)));
  return {
    what: 'Memory when idle, without the hook process',
    measured: `${now} MB`,
    goal: 'under 100 MB',
    isMet: now < 100,
  };
}

function distinctUrls(folder: string): Promise<Finding> {
  return withServers(async (keep) => {
    const { url, pid } = keep(await startBlog(folder, 10_000));
    const sizes: number[] = [];
    for (let asked = 0; asked < URLS;) {
      asked += (await measure([url], [freshPage], 5)).requests;
      sizes.push((await memoryMb(pid)).now);
    }
    const fifth = Math.ceil(sizes.length / 5);
    const [early, late] = [median(sizes.slice(0, fifth)), median(sizes.slice(-fifth))];
    return {
      what: 'Memory over 1,000,000 distinct URLs: the first fifth, the last fifth',
      measured: `${early} MB, ${late} MB`,
      goal: `at most ${MAX_GROWTH} ×`,
      isMet: late <= early * MAX_GROWTH,
    };
  });
}
