import { makePosts, type Post } from './posts.ts';
import type { Request } from './wrk.ts';

/** One row of the comparison. */
export interface Workload {
  name: string;
  mix: Request[];
  /** The equivalent requests for a baseline whose API differs. */
  plainExpress?: Request[];
  pocketBase?: Request[];
  /** Pagehook's target throughput, as a multiple of each baseline's. */
  goals: { bareNode?: number; plainExpress?: number; pocketBase?: number };
}

const RECORDS = '/api/collections/posts/records';
const [{ title, slug, topic, summary }] = makePosts(1) as [Post];
const postIn = (inTopic: string): string =>
  JSON.stringify({ title, slug, topic: inTopic, rank: 0, summary }).replace('"rank":0', '"rank":{n}');

export const page: Request = { path: '/posts' };
export const freshPage: Request = { path: '/posts?below={n}' };
export const list: Request = {
  path: `/rest/posts?q=${encodeURIComponent('{"topic":"topic-3"}')}&sort=rank&dir=-1&max=20`,
  needsKey: true,
};
const create: Request = { path: '/rest/posts', body: postIn(topic), needsKey: true };
// Each submission differs from the previous one, so that none is treated as a double submit.
const form = {
  type: 'application/x-www-form-urlencoded',
  body: `${new URLSearchParams({ title, slug, topic, summary }).toString()}&rank={n}`,
};
const mostlyReads = { ...page, share: 19 };

/** The workloads that write come last, since they grow the collection. */
export const workloads: Workload[] = [
  { name: 'A page of 20 posts, the same URL', mix: [page], goals: { bareNode: 0.8, pocketBase: 10 } },
  {
    name: 'That page, with a query that never repeats',
    mix: [freshPage],
    goals: { plainExpress: 1, pocketBase: 3 },
  },
  {
    name: 'REST: 20 records, filtered and sorted',
    mix: [list],
    pocketBase: [
      {
        path: `${RECORDS}?filter=${encodeURIComponent('topic="topic-3"')}&sort=-rank&perPage=20&skipTotal=1`,
      },
    ],
    goals: { plainExpress: 1.2, pocketBase: 2 },
  },
  {
    name: 'A hook route that only responds',
    mix: [{ path: '/cloud/routes/ping' }],
    goals: { plainExpress: 0.8 },
  },
  {
    name: 'A hook route that queries 20 records',
    mix: [{ path: '/cloud/routes/latest?topic=topic-3' }],
    goals: { plainExpress: 0.6, pocketBase: 1.5 },
  },
  {
    name: '95% page reads, 5% writes that change the page',
    mix: [mostlyReads, { ...create, body: postIn('topic-3') }],
    pocketBase: [mostlyReads, { path: RECORDS, body: postIn('topic-3') }],
    goals: { plainExpress: 1.5, pocketBase: 3 },
  },
  {
    name: 'REST: create',
    mix: [create],
    pocketBase: [{ path: RECORDS, body: postIn(topic) }],
    goals: { plainExpress: 1.5, pocketBase: 2 },
  },
  {
    name: 'A form post, with rate limiting',
    mix: [{ path: '/cloud/routes/forms/posts', ...form }],
    plainExpress: [create],
    pocketBase: [{ path: RECORDS, ...form }],
    goals: { plainExpress: 1, pocketBase: 1.5 },
  },
];
