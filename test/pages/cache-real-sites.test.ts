import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { useAdminApi } from '../support/admin.ts';
import { publicPage, useSite, type TestSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const HIT = /^Pagehook; hit/;
const MISS = /^Pagehook; fwd=miss; stored/;
const NOW = { $date: '$now' };

const ask = (entries: object) => `{{#context}}${JSON.stringify(entries, null, 1)}{{/context}}`;
const titles = (entry: object) => `${ask({ x: entry })}{{#each x}}{{title}};{{/each}}`;
const pagesOf = (sources: Record<string, string>) =>
  Object.fromEntries(Object.entries(sources).map(([name, text]) => [`pages/${name}.hbs`, publicPage(text)]));

function requestsTo(site: TestSite) {
  return {
    add: async (collection: string, record: object): Promise<string> =>
      (await site.operator.post(`/rest/${collection}`).send(record).expect(201)).body._id,
    expectPage: (url: string, status: RegExp | string, text: string) =>
      site.visitor
        .get(url)
        .expect((response) => expect(response.text).toBe(text))
        .expect('Cache-Status', status),
  };
}

function setClock(time: string): void {
  if (!vi.isFakeTimers()) onTestFinished(() => void vi.useRealTimers());
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse(time) });
}

describe('the page cache and the request', () => {
  const paged = ask({ x: { collection: 'teas', hints: { $max: 1 }, as: 'page' } });
  const READERS = {
    lookup: '{{lookup params "a"}}',
    with: '{{#with params as |sent|}}{{sent.a}}{{/with}}',
    root: '{{#each (_ "range" 1)}}{{@root.request.query.a}}{{/each}}',
    get: '{{_ "get" this "params.a"}}',
    has: '{{_ "has" params "a"}}',
    size: '{{_ "size" params}}',
    empty: '{{_ "isEmpty" params}}',
    pick: '{{{tojson (_ "pick" params "a")}}}',
    sorted: '{{sortBy params}}',
    partial: '{{#*inline "show"}}{{sent.a}}{{/inline}}{{> show sent=params}}',
    spread: '{{#*inline "show"}}{{a}}{{/inline}}{{> show params other=1}}',
    include: '{{#with params}}{{include "show"}}{{/with}}',
    conditional: '{{#if params.b}}{{params.a}}{{/if}}',
    named: '{{lookup params params.b}}',
    bracketed: '{{lookup params "a[]"}}',
    whole: '{{{tojson this}}}',
    data: '{{#context}}{ "x": {{{tojson params}}} }{{/context}}{{x.a}}',
    link: `${paged}{{x.next}}`,
    'link-url': `${paged}{{#with x.next}}{{url}}{{/with}}`,
    'link-json': `${paged}{{{tojson x.next}}}`,
    'link-on-a-thread': `{{include "many-tags"}}${paged}{{x.next}}`,
  };
  const site = useSite('sqlite', {
    'data/teas.json': [{}, {}],
    'pages/show.hbs': '{{a}}',
    'pages/many-tags.hbs': '{{! }}'.repeat(1000),
    'pages/404.hbs': 'Back to {{root}}/',
    ...pagesOf({
      ...READERS,
      campaign: `{{params.utm_campaign}} ${paged}{{{x.next}}}`,
      tracked: `${paged}{{{x.next}}}`,
      'own-link': `${paged}{{#if x.next}}?skip={{x.next.skip}}, page {{x.next.page}}{{/if}}`,
    }),
  });
  const { expectPage } = requestsTo(site);

  test.each(Object.keys(READERS))('follows the parameters that "%s" reads', async (name) => {
    const shown = new Set<string>();
    for (const search of ['', 'a=1', 'b=a', 'a=2&b=a', 'a=2&a=1&b=a', 'a=2=1:1&b=a', 'a[]=1', 'a=']) {
      const url = `/${name}?${search}`;
      const fresh = await site.visitor
        .get(url)
        .set('range', 'bytes=0-')
        .expect('Cache-Status', /bypass/);
      await expectPage(url, /hit|stored/, fresh.text).expect(200);
      shown.add(fresh.text);
    }
    expect(shown.size).toBeGreaterThan(1);
  });

  test('leaves tracking parameters out of pagination links, and keeps one copy for all of them', async () => {
    await expectPage('/tracked?fbclid=1&view=grid', MISS, '?view=grid&skip=1');
    await expectPage('/tracked?view=grid&utm_source=mail&gclid=2', HIT, '?view=grid&skip=1');
    await expectPage('/tracked?fbclid=1', MISS, '?skip=1');
    await expectPage('/tracked', HIT, '?skip=1');
  });

  test('keeps a tracking parameter that the page itself reads', async () => {
    await expectPage('/campaign?utm_campaign=a&fbclid=1', MISS, 'a ?utm_campaign=a&skip=1');
    await expectPage('/campaign?utm_campaign=a&fbclid=2', HIT, 'a ?utm_campaign=a&skip=1');
    await expectPage('/campaign?utm_campaign=b', MISS, 'b ?utm_campaign=b&skip=1');
  });

  test('keeps one copy of a paginated list that writes its own links', async () => {
    await expectPage('/own-link?fbclid=1', MISS, '?skip=1, page 2');
    await expectPage('/own-link?fbclid=2', HIT, '?skip=1, page 2');
  });

  test('gives the 404 page the root of its own request', async () => {
    await expectPage('/views%2Fnothing', MISS, 'Back to /');
    await expectPage('/views/nothing', MISS, 'Back to /views/');
    await expectPage('/%76iews/nil', HIT, 'Back to /views/');
  });
});

describe.each(storeKinds)('the page cache and a real site on %s', (kind) => {
  const DATE_TYPES = { day: { type: 'date' }, instant: { type: 'datetime' }, untyped: undefined };
  const post = (collection: string) =>
    ask({
      post: {
        collection,
        query: { slug: '{{params.slug}}', date: { $lte: NOW } },
        as: 'one',
        required: true,
      },
    }) +
    ask({
      related: {
        collection,
        query: { topic: '{{post.topic.0._id}}', _id: { $ne: '{{post._id}}' }, date: { $lte: NOW } },
        hints: { $orderby: { date: -1 }, $max: 3 },
      },
    }) +
    '{{#if member}}Hello{{/if}}{{post.slug}}:{{#each related}}{{slug}};{{/each}}{{moment format="YYYY"}}';
  const RUNNING = {
    dotted: { 'runs.at': { $gte: NOW } },
    member: { runs: { $elemMatch: { at: { $gte: NOW }, isOpen: true } } },
    listed: { times: { $gte: NOW } },
    bounded: { times: { $elemMatch: { $gte: NOW, $lt: '2031' } } },
  };
  const topic = { type: 'lookup', collection: 'topics' };
  const site = useSite(kind, {
    'site.json': { name: 'real', timezone: 'Europe/Oslo', locale: 'sv' },
    'collections/topics.json': { history: true },
    'collections/shows.json': {},
    'collections/people.json': { fields: { photo: { type: 'image' } } },
    'collections/news.json': {
      drafts: true,
      fields: { title: { type: 'text', collate: true }, topic: { ...topic, onDelete: 'cascade' } },
    },
    ...Object.fromEntries(
      Object.entries(DATE_TYPES).map(([name, date]) => [
        `collections/${name}.json`,
        { fields: { date, topic } },
      ]),
    ),
    ...pagesOf({
      ...Object.fromEntries(Object.keys(DATE_TYPES).map((name) => [name, post(name)])),
      ...Object.fromEntries(
        Object.entries(RUNNING).map(([name, query]) => [name, titles({ collection: 'shows', query })]),
      ),
      exact: titles({ collection: 'shows', query: { times: { $elemMatch: { $not: { $lt: NOW } } } } }),
      news: titles({ collection: 'news', hints: { $orderby: { title: 1 }, $max: 2 } }),
      people: `${ask({ x: { collection: 'people', fetchmediadata: true, as: 'one' } })}{{x.photo.0.alt}}`,
    }),
  });
  const { api, upload } = useAdminApi(site, 'editor');
  const { add, expectPage } = requestsTo(site);

  test('shows the details of a file until they change', async () => {
    const addFile = async (): Promise<string> =>
      (await upload('/media', { name: 'a.png', type: '' }, Buffer.from('a')).expect(200)).body._id;
    const id = await addFile();
    await add('people', { photo: id });
    await expectPage('/people', MISS, '');
    await addFile();
    await expectPage('/people', HIT, '');
    await api('PUT /media/details', { id, alt: 'Ophelia' }).expect(200);
    await expectPage('/people', MISS, 'Ophelia');
    await site.operator.delete(`/media/${id}`).expect(200);
    await expectPage('/people', MISS, '');
  });

  test('follows drafts, imports, cascades and restores in a collated list', async () => {
    const { operator } = site;
    const topic = await add('topics', {});
    await operator.post('/rest/news/_import?format=csv').type('csv').send('title\nÖl\nÄlg\n');
    await expectPage('/news', MISS, 'Älg;Öl;');
    const id = await add('news/_drafts', { title: 'ål', topic });
    await expectPage('/news', HIT, 'Älg;Öl;');
    await operator.post(`/rest/news/_drafts/${id}/publish`).expect(200);
    await expectPage('/news', MISS, 'ål;Älg;');
    await operator.delete(`/rest/topics/${topic}`).expect(200);
    await expectPage('/news', MISS, 'Älg;Öl;');
    await operator.post(`/rest/topics/_trash/${topic}/restore`).expect(200);
    await expectPage('/news', MISS, 'ål;Älg;');
    const at = new Date(Date.now() + 300).toISOString();
    await operator.post(`/rest/news/${id}/_unpublish`).send({ at }).expect(200);
    await expect
      .poll(async () => (await site.visitor.get('/news')).text, { timeout: 20_000 })
      .toBe('Älg;Öl;');
  });

  test.each(Object.keys(DATE_TYPES))(
    'keeps a post whose date is %s until a related one is due',
    async (name) => {
      setClock('2030-06-01T10:00:00Z');
      const [topic, other] = [await add('topics', {}), await add('topics', {})];
      await add(name, { slug: 'a', topic, date: '2030-05-01' });
      await add(name, { slug: 'b', topic, date: '2030-06-03' });
      await expectPage(`/${name}?slug=a&fbclid=1`, MISS, 'a:2030');
      await add(name, { slug: 'c', topic: other, date: '2030-06-01' });
      await expectPage(`/${name}?slug=a&fbclid=2`, HIT, 'a:2030').set('cookie', '_ga=GA1.2.3; _fbp=fb.1');
      setClock('2030-06-03T00:00:01Z');
      await expectPage(`/${name}?slug=a`, MISS, 'a:b;2030');
    },
  );

  test('keeps a comparison with lists of dates until the next of them', async () => {
    async function expectAll(status: string, text: string) {
      for (const name of Object.keys(RUNNING)) await expectPage(`/${name}`, `Pagehook; ${status}`, text);
    }
    const addShow = (title: string, hours: string[]) => {
      const times = hours.map((hour) => `2030-07-01T${hour}:00:00Z`);
      return add('shows', { title, times, runs: times.map((at) => ({ at, isOpen: true })) });
    };
    setClock('2030-07-01T10:00:00Z');
    await addShow('Lear', ['08', '14', '16']);
    await expectAll('fwd=miss; stored; ttl=14400', 'Lear;');
    await addShow('Medea', ['09', '12']);
    await expectAll('fwd=miss; stored; ttl=7200', 'Lear;Medea;');
    await expectAll('hit; ttl=7200', 'Lear;Medea;');
    await expectPage('/exact', /uncacheable/, 'Lear;Medea;');

    // A date without milliseconds sorts after the rest of its second, so no result of that second is kept.
    setClock('2030-07-01T14:00:00.500Z');
    await site.visitor.get('/listed');
    setClock('2030-07-01T14:00:01Z');
    await expectAll('fwd=miss; stored; ttl=7199', 'Lear;');
    setClock('2030-07-01T16:00:01Z');
    await expectAll('fwd=miss; stored; ttl=21599', '');
  });
});
