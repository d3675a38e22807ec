import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import type { Finding } from '../finding.ts';
import { bodyCases } from '../heavy/bodies.ts';
import { publicPage, send, times, type HeavyCase, type HeavyRequest } from '../heavy/case.ts';
import { imageCases } from '../heavy/images.ts';
import { readCases } from '../heavy/reads.ts';
import { withMongodb } from '../mongodb.ts';
import { inScratchFolder, memoryMb, startPagehook, writeSite, type Pagehook } from '../pagehook.ts';

const MAX_WAIT_MS = 250;
const MAX_GROWTH_MB = 300;
const MAX_CASE_MS = 240_000;
const AT_ONCE = Number(process.env.BENCH_AT_ONCE ?? 10);
const HEAP_CAP = ['--max-old-space-size=512'];

const OTHER_SITE = {
  'site.json': { name: 'other', domains: ['other.example'] },
  'pages/index.hbs': publicPage('Other'),
};
const CACHED_PAGE = { path: '/', headers: { host: 'other.example' } };

interface Effect {
  /** The slowest response time of the other site's page. */
  waitMs: number;
  /** The most processor time that the server's main thread used during one such wait. */
  busyMs: number;
  growthMb: number;
  /** Unexpected responses, and any crash of the server. */
  problems: string[];
}

/** What each costly request does to another site's cached page, and to the server's memory. */
export function run(): Promise<Finding[]> {
  const only = new RegExp(process.env.BENCH_ONLY ?? '', 'i');
  const cases = [...bodyCases, ...readCases, ...imageCases].filter(({ name }) => only.test(name));

  async function measureAll(flagsFor: (index: number) => string[]): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const [index, heavy] of cases.entries()) findings.push(await measure(heavy, flagsFor(index)));
    return findings;
  }
  return process.env.BENCH_STORE === 'mongodb'
    ? withMongodb((url) => measureAll((index) => ['--db', `${url}/heavy${index}`]))
    : measureAll(() => []);
}

function measure(heavy: HeavyCase, storeFlags: string[]): Promise<Finding> {
  return inScratchFolder(async (folder) => {
    const sites = [
      await writeSite(join(folder, 'heavy'), { 'site.json': {}, ...heavy.files }),
      await writeSite(join(folder, 'other'), OTHER_SITE),
    ];
    const flags = [...storeFlags, ...sites.flatMap((site) => ['--site', site])];
    if (heavy.seed) {
      const seeded = await startPagehook(folder, flags);
      await heavy.seed(seeded).finally(seeded.stop);
    }
    const server = await startPagehook(folder, flags, HEAP_CAP);
    // A server that hangs is a finding, and must not hold up the other cases.
    const watchdog = setTimeout(() => void server.stop('SIGKILL'), MAX_CASE_MS);
    try {
      for (let turn = 0; turn < 3; turn++) await send(server.url, CACHED_PAGE);
      const idleMb = (await memoryMb(server.pid)).now;
      const beyond = heavy.beyond && (await effectOf(server, idleMb, [heavy.beyond()]));
      const largest = await effectOf(server, idleMb, [heavy.largest()]);
      const concurrent = await effectOf(server, idleMb, concurrentRequestsOf(heavy));
      return findingOf(heavy, { largest, beyond, concurrent });
    } finally {
      clearTimeout(watchdog);
      await server.stop('SIGKILL');
    }
  });
}

/** Concurrent requests may also get 503 because the server is busy, or 504 because they timed out in its queue. */
function concurrentRequestsOf({ largest }: HeavyCase): HeavyRequest[] {
  const first = largest();
  const requests = times(AT_ONCE, (index) => (index === 0 || first.body ? first : largest()));
  return requests.map((request) => ({
    ...request,
    expectedText: '',
    status: [request.status, 503, 504].flat(),
  }));
}

async function effectOf({ url, pid }: Pagehook, idleMb: number, requests: HeavyRequest[]): Promise<Effect> {
  const problems = new Set<string>();
  const state = { unanswered: requests.length };
  const answers = requests.map(async (request) => {
    const { status, start } = await send(url, request);
    const isExpected = [request.status].flat().includes(status) && start.includes(request.expectedText ?? '');
    if (!isExpected) problems.add(`it responded with ${status} ${start.slice(0, 120).replace(/\s+/g, ' ')}`);
    state.unanswered--;
  });

  let [waitMs, busyMs] = [0, 0];
  try {
    // Probe once more after the last response, to catch work that continues after it.
    for (let isLast = false; !isLast;) {
      await delay(10);
      isLast = state.unanswered === 0;
      const [startedAt, busyBefore] = [performance.now(), mainThreadMs(pid)];
      const { start } = await send(url, CACHED_PAGE);
      if (start !== 'Other') throw new Error(start);
      waitMs = Math.max(waitMs, performance.now() - startedAt);
      busyMs = Math.max(busyMs, mainThreadMs(pid) - busyBefore);
    }
    return { waitMs, busyMs, growthMb: (await memoryMb(pid)).peak - idleMb, problems: [...problems] };
  } catch {
    return { waitMs, busyMs, growthMb: NaN, problems: ['the server stopped responding'] };
  } finally {
    await Promise.all(answers);
  }
}

function mainThreadMs(pid: number): number {
  return parseInt(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, 'utf8')) / 1e6;
}

function findingOf(
  { name, needsApiKey }: HeavyCase,
  { largest, beyond, concurrent }: { largest: Effect; beyond: Effect | undefined; concurrent: Effect },
): Finding {
  const textOf = ({ waitMs, busyMs, growthMb, problems }: Effect): string =>
    [`${waitMs.toFixed(0)} ms (${busyMs.toFixed(0)} busy)`, `${growthMb} MB`, ...problems].join(', ');
  const single = beyond ? [largest, beyond] : [largest];
  const isLight = single.every(({ waitMs, growthMb }) => waitMs < MAX_WAIT_MS && growthMb < MAX_GROWTH_MB);
  return {
    what: name,
    measured: `Largest: ${textOf(largest)}. ${beyond ? `Beyond: ${textOf(beyond)}. ` : ''}${AT_ONCE} at once: ${textOf(concurrent)}`,
    goal: needsApiKey ? 'the server survives' : `one under ${MAX_WAIT_MS} ms and ${MAX_GROWTH_MB} MB`,
    isMet: (needsApiKey ?? isLight) && [...single, concurrent].every(({ problems }) => problems.length === 0),
  };
}
