import { readdir, readFile } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import type { RunList } from '../../jobs/runs/listing.ts';
import { median, type Finding } from '../finding.ts';
import { withPagehook, type Pagehook } from '../pagehook.ts';

const JOBS = 10_000;
const SLEEPERS = 100_000;
const STARTS = 200;
const ROUNDS = 3;
const SETTLING_MS = 10_000;
/** A minute includes a sweep of expired keys, and V8's garbage collections after the work. */
const IDLE_MS = 60_000;

const code = `
  Cloud.job('small', (req) => req.params.n + 1);
  Cloud.job('timed', (req) => Date.now() - req.params.at);
  Cloud.job('busy', () => { for (const end = Date.now() + 5000; Date.now() < end; ); });
  Cloud.cron('nightly', '0 3 1 1 *', () => {});
  Cloud.workflow('sleeper', ({ step }) => step.sleep('sleep', '30 days'));

  const times = (req, start) => Promise.all(Array.from({ length: req.params.count }, (_, n) => start(n)));
  Cloud.post('/small', async (req, res) => res.json((await times(req, (n) => Cloud.schedule('small', { n }, {}))).length));
  Cloud.post('/sleeper', async (req, res) => res.json((await times(req, (n) => Cloud.runs.start('sleeper', null, { metadata: { customer: n } }))).length));
  Cloud.post('/timed', async (req, res) => res.json(await (await Cloud.schedule('timed', { at: Date.now() }, {})).result()));
  Cloud.post('/busy', async (req, res) => res.json(await Cloud.schedule('busy')));
  Cloud.post('/nothing', (req, res) => res.json(0));`;

export function run(): Promise<Finding[]> {
  return withPagehook({ 'hooks/work.js': code }, async (server) => {
    await startMany(server, 'small', 1000);
    const alone = await measure(server);
    const [quietMs, busyMs] = [
      await routeMs(server),
      await server.call('/cloud/routes/busy', {}).then(() => routeMs(server)),
    ];
    await startMany(server, 'sleeper', SLEEPERS);
    const beside = await measure(server);
    const listMs = await callMs(server, '/cloud/runs?metadata.customer=7');
    const idle = await idleShare(server);

    const sleeping = `with ${SLEEPERS.toLocaleString('en')} sleeping runs`;
    return [
      {
        what: `${JOBS.toLocaleString('en')} small jobs, queued and run`,
        measured: `${Math.round(alone.rate)} a second`,
        goal: '500 or more',
        isMet: alone.rate >= 500,
      },
      {
        what: "A new job's start, median",
        measured: `${alone.startMs.toFixed(1)} ms`,
        goal: '50 ms',
        isMet: alone.startMs <= 50,
      },
      {
        what: `The jobs, ${sleeping}`,
        measured: `${Math.round(beside.rate)} a second`,
        goal: 'within 20%',
        isMet: beside.rate >= 0.8 * alone.rate,
      },
      {
        what: `The start, ${sleeping}`,
        measured: `${beside.startMs.toFixed(1)} ms`,
        goal: 'within 20%',
        isMet: beside.startMs <= 1.2 * alone.startMs,
      },
      { what: `A list of runs by metadata, ${sleeping}`, measured: `${listMs.toFixed(1)} ms` },
      {
        what: `Idle ${sleeping}, hook processes included`,
        measured: `${(idle * 100).toFixed(2)}% of a core`,
        goal: 'under 1%',
        isMet: idle < 0.01,
      },
      {
        what: "A route's median, alone and beside a busy job",
        measured: `${quietMs.toFixed(1)} and ${busyMs.toFixed(1)} ms`,
      },
    ];
  });
}

async function measure(server: Pagehook): Promise<{ rate: number; startMs: number }> {
  const rates = [];
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    await startMany(server, 'small', JOBS);
    rates.push(JOBS / ((performance.now() - began) / 1000));
  }
  const starts = [];
  for (let n = 0; n < STARTS; n++) starts.push(await server.call<number>('/cloud/routes/timed', {}));
  // The clock has only millisecond resolution, so this takes the mean of the middle half.
  const middle = starts.sort((a, b) => a - b).slice(STARTS / 4, -STARTS / 4);
  return { rate: median(rates), startMs: middle.reduce((sum, ms) => sum + ms) / middle.length };
}

/** Resolves once every run has ended or is sleeping. */
async function startMany(server: Pagehook, name: string, count: number): Promise<void> {
  for (let done = 0; done < count; done += 1000) await server.call(`/cloud/routes/${name}`, { count: 1000 });
  const isAtRest = async (): Promise<boolean> => {
    const { data } = await server.call<RunList>(`/cloud/runs?name=${name}&max=64`);
    return data.every(
      ({ status, nextAt }) => status === 'completed' || (status === 'running' && nextAt !== null),
    );
  };
  while (!(await isAtRest())) await delay(100);
}

const routeMs = (server: Pagehook): Promise<number> => callMs(server, '/cloud/routes/nothing', {});

async function callMs(server: Pagehook, path: string, body?: object): Promise<number> {
  const times = [];
  for (let n = 0; n < 500; n++) {
    const began = performance.now();
    await server.call(path, body);
    times.push(performance.now() - began);
  }
  return median(times);
}

async function idleShare({ pid }: Pagehook): Promise<number> {
  await delay(SETTLING_MS);
  const before = await processorMs(pid);
  await delay(IDLE_MS);
  return ((await processorMs(pid)) - before) / IDLE_MS;
}

/** The CPU time of a process and its children. Linux only. */
async function processorMs(pid: number): Promise<number> {
  let ticks = 0;
  for (const name of await readdir('/proc')) {
    const stat = await readFile(`/proc/${name}/stat`, 'utf8').catch(() => '');
    const fields = stat
      .slice(stat.lastIndexOf(')') + 2)
      .split(' ')
      .map(Number);
    if (Number(name) === pid || fields[1] === pid) ticks += (fields[11] ?? 0) + (fields[12] ?? 0);
  }
  return ticks * 10;
}
