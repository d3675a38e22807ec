import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { syntheticRequest } from '../../pages/render/synthetic-request.ts';
import { addressIn, findPage } from '../../server/hosting/address.ts';
import { parametersOf } from '../../server/http/parameters.ts';
import { publicPage, startSite, type TestSite } from '../support/server.ts';
import { freshLocation, hasMongo, storeKinds } from '../support/stores.ts';

const [MINUTE, HOUR] = [60_000, 3_600_000];
/** Oslo's clocks go forward on 29 March, and back on 25 October. */
const STARTS = ['2026-03-27T21:30:00Z', '2026-10-23T20:30:00Z', '2026-12-30T20:30:00Z'].map(Date.parse);
const RUNS = 20;
const NOW = { $date: '$now' };

const ask = (entry: object, name = 'x') =>
  `{{#context}}${JSON.stringify({ [name]: { collection: 'posts', ...entry } }, null, 1)}{{/context}}`;
const show = (entry: object) => `${ask(entry)}{{{tojson x}}}`;
const top = (max: number, $orderby: object, more = {}) => ({ $orderby, $max: max, ...more });

const PAGES: Record<string, string> = {
  settings: '{{settings.n}} {{include "note.txt" static=true}} {{include "part"}}',
  topic: show({ query: { topic: '{{params.topic}}' }, hints: top(2, { rank: -1 }) }),
  skipped: show({ hints: top(1, { rank: 1 }, { $skip: 2 }) }),
  tagged: show({ query: { tags: 'a', topic: { $regex: '^[ab]' } }, as: 'count' }),
  count: show({ query: { topic: 'a' }, as: 'count' }),
  paged: `${ask({ hints: top(2, { rank: 1 }, { $skip: '{{params.skip}}' }), as: 'page' })}{{x.totals.total}} {{x.next}} {{{tojson x.data}}}`,
  grouped: show({ hints: { $groupby: ['topic'], $aggregate: ['SUM:rank'] } }),
  searched: show({ hints: top(1, { rank: 1 }, { $filter: 'b' }) }),
  'by-author': show({ query: { 'author.name': 'n1' }, hints: top(2, { 'author.name': 1 }) }),
  children: show({ hints: top(2, { _id: 1 }, { $fetchchildren: true }) }),
  referrers: show({ collection: 'authors', hints: { $referencedby: true } }),
  joined: `${ask({ hints: top(2, { rank: 1 }) })}{{#each x}}${ask({ query: { topic: '{{topic}}' }, as: 'count' }, 'y')}{{y}},{{/each}}`,
  'one/:topic': show({ query: { topic: '{{pathparams.topic}}', rank: 1 }, as: 'one', required: true }),
  published: show({ query: { topic: 'a', at: { $lte: NOW } }, hints: top(2, { at: -1 }) }),
  upcoming: show({ query: { $or: [{ at: null }, { at: { $gt: NOW } }] }, hints: top(3, { rank: 1 }) }),
  untyped: show({ query: { loose: { $not: { $gte: NOW } } }, as: 'count' }),
  days: show({ query: { day: { $gte: NOW } }, as: 'count' }),
  today: show({ query: { at: { $bt: [{ $date: '$currentDate' }, { $date: '$tomorrow' }] } }, as: 'count' }),
  clock: '{{moment format="YYYY-MM-DD HH Z"}}',
  year: '{{moment format="YYYY"}}',
  ago: `${ask({ hints: top(1, { at: -1 }), as: 'one' })}{{moment x.at fromNow=true}}`,
  greeting: '{{#if params.topic}}Hello {{credentials.name}}{{/if}}',
  branch: '{{#if params.topic}}{{request.query.skip}}{{else}}{{lookup params "utm"}}{{/if}}',
  'all-params': '{{#if params.skip}}{{#each params}}{{@key}}={{this}};{{/each}}{{/if}}',
  'on-a-thread': `{{include "many-tags"}}{{params.topic}} {{moment format="D"}} ${show({ query: { topic: 'b' } })}`,
};
const PATHS = [...Object.keys(PAGES).map((name) => `/${name.replace(':topic', 'a')}`), '/missing', '/gone'];

const siteJson = (n: number) => ({ name: 'mixed', timezone: 'Europe/Oslo', settings: { n } });
const files = {
  'site.json': siteJson(0),
  'collections/authors.json': {},
  'collections/comments.json': {},
  'collections/marks.json': {},
  'collections/posts.json': {
    fields: {
      at: { type: 'datetime' },
      day: { type: 'date' },
      author: { type: 'lookup', collection: 'authors' },
      comments: { type: 'child', collection: 'comments' },
      secret: { type: 'text', hidden: true },
    },
  },
  'public/note.txt': '0',
  'pages/part.hbs': '0',
  'pages/many-tags.hbs': '{{! }}'.repeat(1000),
  'pages/404.hbs': `{{#if params.topic}}{{request.path}}{{/if}} ${show({ as: 'count' })}`,
  'pages/marks.hbs': publicPage(show({ collection: 'marks', as: 'count' })),
  ...Object.fromEntries(
    Object.entries(PAGES).map(([name, source], index) => [
      `pages/page-${index}.hbs`,
      publicPage(source, `name: /${name}`),
    ]),
  ),
};

const values = fc.record({
  topic: fc.constantFrom('a', 'b', 'c'),
  rank: fc.integer({ min: 1, max: 6 }),
  /** Which record to change. */
  pick: fc.nat(9),
  offset: fc.constantFrom(-30 * HOUR, -MINUTE, 0, 20 * MINUTE, HOUR, 5 * HOUR, 26 * HOUR),
});
type Values = typeof values extends fc.Arbitrary<infer T> ? T : never;

function actionsOn(site: TestSite): Record<string, (given: Values) => Promise<unknown>> {
  const { operator } = site;
  async function withOne(collection: string, pick: number, act: (url: string) => PromiseLike<unknown>) {
    const { body } = await operator.get(`/rest/${collection}`);
    if (body.length > 0) await act(`/rest/${collection}/${body[pick % body.length]._id}`);
  }
  function datesOf({ offset, pick }: Values) {
    const at = new Date(Date.now() + offset).toISOString();
    const loose = [at, at.slice(0, 10), `${at.slice(0, 19)}Z`, `${at.slice(0, 16)}+02:00`, [at, '2020']];
    return { at, day: at.slice(0, 10), loose: loose[pick % loose.length] };
  }
  const patch = (change: (given: Values) => object) => (given: Values) =>
    withOne('posts', given.pick, (url) => operator.patch(url).send(change(given)).expect(200));
  async function create(given: Values) {
    const { topic, rank, pick } = given;
    const author = (await operator.get('/rest/authors')).body[pick % 2]._id;
    const post = { topic, rank, author, tags: [topic], secret: 'hush', ...datesOf(given) };
    await operator.post('/rest/posts').send(post).expect(201);
  }
  const wait = async ({ offset }: Values) => vi.setSystemTime(Date.now() + Math.abs(offset));

  return {
    ...{ create, createAgain: create, createOnceMore: create, wait, waitAgain: wait, waitOnceMore: wait },
    move: patch(({ topic }) => ({ topic })),
    rank: patch(({ rank }) => ({ rank })),
    reschedule: patch(datesOf),
    tag: patch(({ topic }) => ({ $push: { tags: topic } })),
    remove: ({ pick }) => withOne('posts', pick, (url) => operator.delete(url).expect(200)),
    removeMany: async ({ rank }) => operator.delete(`/rest/posts/*?q={"rank":${rank}}`).expect(200),
    comment: ({ pick, rank }) =>
      withOne('posts', pick, (url) => operator.post(`${url}/comments`).send({ rank }).expect(201)),
    rename: ({ pick, rank }) =>
      withOne('authors', pick, (url) =>
        operator
          .patch(url)
          .send({ name: `n${rank % 2}` })
          .expect(200),
      ),
    edit: ({ pick, rank }) =>
      site.change(
        [{ 'pages/part.hbs': `${rank}` }, { 'public/note.txt': `${rank}` }, { 'site.json': siteJson(rank) }][
          pick % 3
        ],
      ),
  };
}

/** Renders a URL with no cache of any kind. */
async function renderAfresh(
  { parts: { sites } }: TestSite,
  url: string,
  name: string,
): Promise<[number, string | undefined]> {
  const config = await sites.named('mixed');
  const site = sites.siteOf(config);
  const pages = await site.pages.currentSet();
  const { pathname: path, searchParams } = new URL(url, 'http://site');
  const match = findPage(addressIn(path), pages, config.home);
  const given = {
    path,
    locale: config.locale,
    params: parametersOf(searchParams),
    pathparams: match?.pathparams,
    credentials: name ? { name, pass: '' } : undefined,
  };
  const job = { pages, config, request: syntheticRequest('test', given) };
  const response = match && (await site.pages.render({ ...job, page: match.page }));
  if (response) return [200, response.body];
  return [404, (await site.pages.render({ ...job, page: pages.find('404')! }))?.body];
}

/** Writes to `writer` and reads from `reader`, which may be the same node. */
async function checkAgainstFreshRenders(writer: TestSite, reader: TestSite, seed: number) {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  await writer.operator
    .post('/rest/authors')
    .send([{ name: 'n0' }, { name: 'n1' }])
    .expect(201);
  const counts = { hits: 0, all: 0, marks: 0 };

  async function read(url: string, name = '') {
    const response = await fetch(reader.url + url, {
      headers: name ? { authorization: `Basic ${btoa(`${name}:`)}` } : {},
    });
    counts.all++;
    if (response.headers.get('cache-status')?.includes('; hit')) counts.hits++;
    return [response.status, await response.text()];
  }
  /** The change feed keeps its order, so a node that has heard of a later write has heard of the earlier ones. */
  async function letReaderCatchUp() {
    await writer.operator.post('/rest/marks').send({}).expect(201);
    const expected = String(++counts.marks);
    const isHeard = async () => {
      const { text, headers } = await reader.visitor.get('/marks');
      return text === expected && headers['cache-status'].includes('; hit');
    };
    await expect.poll(isHeard, { interval: 2, timeout: 10_000 }).toBe(true);
  }

  const actions = [actionsOn(writer), actionsOn(reader)];
  const step = fc.record({
    action: fc.constantFrom(...Object.keys(actions[0])),
    node: fc.nat(1),
    given: values,
    name: fc.constantFrom('', '', 'ann', 'bo'),
    search: fc
      .subarray(['topic=a', 'topic=b', 'skip=2', 'utm=x', 'fbclid=1'])
      .map((pairs) => pairs.join('&')),
    /** Renders that are in flight while the write commits. */
    racing: fc.subarray(PATHS, { maxLength: 4 }),
  });
  const property = fc.asyncProperty(step, async ({ action, node, given, name, search, racing }) => {
    const write = actions[action === 'edit' ? 0 : node][action](given);
    await Promise.all([write, ...racing.map((path) => read(`${path}?${search}`))]);
    if (reader !== writer) await letReaderCatchUp();
    const urls = PATHS.map((path) => `${path}?${search}`);
    const shown = await Promise.all(urls.map((url) => read(url, name)));
    for (const [index, url] of urls.entries())
      expect(shown[index], url).toEqual(await renderAfresh(reader, url, name));
  });
  for (const start of STARTS) {
    vi.setSystemTime(start);
    // The steps build on one another, so a failing one cannot be shrunk.
    await fc.assert(property, { seed: seed++, numRuns: RUNS, endOnFailure: true, unbiased: true });
  }
  // A cache that kept nothing would pass all of the above.
  expect(counts.hits / counts.all).toBeGreaterThan(0.25);
}

describe('every response equals a fresh render', { timeout: 240_000 }, () => {
  test.each(storeKinds)('on %s', async (kind) => {
    const site = await startSite(kind, files);
    onTestFinished(site.close);
    await checkAgainstFreshRenders(site, site, kind === 'sqlite' ? 100 : 200);
  });

  test.skipIf(!hasMongo)('on two nodes of one mongodb', async () => {
    const location = freshLocation('mongodb');
    const writer = await startSite('mongodb', files, location);
    const reader = await startSite('mongodb', {}, { db: location.db, sites: [] });
    onTestFinished(async () => void (await Promise.all([writer.close(), reader.close()])));
    await checkAgainstFreshRenders(writer, reader, 300);
  });
});
