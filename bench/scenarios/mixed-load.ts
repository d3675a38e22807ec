// Five minutes of pages, REST writes, forms, hooks and jobs at once, watching for a 5xx and for a leak.
import { setTimeout as delay } from 'node:timers/promises';
import { median, type Finding } from '../finding.ts';
import { memoryMb, withPagehook, type Pagehook } from '../pagehook.ts';
import { makePosts } from '../posts.ts';
import { childrenOf } from '../processes.ts';
import { KEY } from '../servers.ts';

const SECONDS = process.env.BENCH_SHORT ? 60 : 300;
const CLIENTS_OF_EACH = 2;
const POSTS = 1000;
const FLAT = 1.1;

const files = {
  'pages/index.hbs': '---\npublic: true\n---\nAlways the same',
  'pages/posts.hbs': `---\npublic: true\n---
    {{#context}}{"posts": {"collection": "posts", "hints": {"$max": 20} } }{{/context}}
    {{#each posts}}<h2>{{title}}</h2>{{/each}}`,
  'data/posts.json': makePosts(POSTS),
  'collections/notes.json': {},
  'collections/contact.json': { form: { perMinute: 1e9 } },
  'hooks/main.js': `
    Cloud.get('/count', async (req, res) => res.json(await Cloud.kv.incr('hits')));
    Cloud.job('work', () => Cloud.kv.incr('jobs'));
    Cloud.post('/work', async (req, res) => res.json(await (await Cloud.schedule('work')).result()));`,
};

/** A method, a path and a body. */
type Request = (n: number) => [string, string, object?];

function requestsOn(postIds: string[]): Request[] {
  return [
    () => ['GET', '/'],
    (n) => ['GET', `/posts?n=${n % 50}`],
    (n) => ['POST', '/rest/notes', { n }],
    (n) => ['PATCH', `/rest/posts/${postIds[n % POSTS] ?? ''}`, { title: `Title ${n}` }],
    (n) => ['POST', '/cloud/routes/forms/contact', { message: `Message ${n}` }],
    () => ['GET', '/cloud/routes/count'],
    () => ['POST', '/cloud/routes/work', {}],
  ];
}

async function keepAsking(
  { url }: Pagehook,
  request: Request,
  endsAt: number,
): Promise<{ sent: number; failed: number }> {
  const tally = { sent: 0, failed: 0 };
  while (Date.now() < endsAt) {
    const [method, path, body] = request(tally.sent++);
    const headers = {
      'content-type': 'application/json',
      ...(path.startsWith('/rest') && { 'x-apikey': KEY }),
    };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    await response.arrayBuffer();
    if (!response.ok) tally.failed++;
  }
  return tally;
}

async function sampleMemory(
  { pid }: Pagehook,
  endsAt: number,
): Promise<{ server: number[]; hooks: number[] }> {
  const samples = { server: [] as number[], hooks: [] as number[] };
  while (Date.now() < endsAt) {
    await delay(1000);
    const [own, ...children] = await Promise.all([pid, ...(await childrenOf(pid))].map(memoryMb));
    samples.server.push(own?.now ?? NaN);
    samples.hooks.push(children.reduce((sum, { now }) => sum + now, 0));
  }
  return samples;
}

/** The first fifth is left out: heaps and caches are still growing to their size. */
function flatness(whose: string, samples: number[]): Finding {
  const size = Math.floor(samples.length / 5);
  const fifths = [0, 1, 2, 3, 4].map((n) => median(samples.slice(n * size, (n + 1) * size)));
  return {
    what: `Memory of ${whose}, in each fifth`,
    measured: `${fifths.join(', ')} MB`,
    goal: `the last under ${FLAT} × the second`,
    isMet: (fifths[4] ?? NaN) < FLAT * (fifths[1] ?? NaN),
  };
}

export function run(): Promise<Finding[]> {
  return withPagehook(files, async (server) => {
    const posts = await server.call<{ _id: string }[]>(`/rest/posts?max=${POSTS}`);
    const endsAt = Date.now() + SECONDS * 1000;
    const clients = requestsOn(posts.map(({ _id }) => _id)).flatMap((request) =>
      Array.from({ length: CLIENTS_OF_EACH }, () => keepAsking(server, request, endsAt)),
    );
    const [memory, ...tallies] = await Promise.all([sampleMemory(server, endsAt), ...clients]);
    const sum = (of: 'sent' | 'failed'): number => tallies.reduce((total, tally) => total + tally[of], 0);
    const [jobs] = await server.call<{ value: string }[]>('/rest/_kv?key=jobs');

    return [
      {
        what: `Requests in ${SECONDS} s, from ${clients.length} clients`,
        measured: `${sum('sent')}, with ${jobs?.value ?? '0'} jobs`,
      },
      {
        what: 'Responses that were not 2xx',
        measured: String(sum('failed')),
        goal: '0',
        isMet: sum('failed') === 0,
      },
      flatness('the server', memory.server),
      flatness('the hook processes', memory.hooks),
    ];
  });
}
