import { defaultLimits as limits, MB } from '../../data/limits.ts';
import { publicPage, times, type HeavyCase } from './case.ts';

const readable = (fields = {}): object => ({ fields, access: { public: ['GET'] } });
const query = (value: object): string => `/rest/notes?q=${encodeURIComponent(JSON.stringify(value))}`;
const wordOf = (index: number): string => (index * 2_654_435_761).toString(36);

/** A public page that shows each of these texts through `tags`. */
function shown(name: string, tags: string, texts: () => string[]): HeavyCase {
  const context = '{{#context}}{"notes": {"collection": "notes", "query": {}}}{{/context}}';
  return {
    name,
    files: { 'pages/notes.hbs': publicPage(`${context}{{#each notes}}${tags}{{/each}}`) },
    seed: (server) =>
      server.call(
        '/rest/notes',
        texts().map((text) => ({ text })),
      ),
    largest: () => ({ path: '/notes', status: 200 }),
  };
}

const SHORT_QUERIES = { settings: { limits: { queryMs: 2000 } } };
const MARKDOWN = '{{markdown text}}';
const PARAGRAPH = 'Some *words* of an ordinary post, with a [link](/a) in it, and more words after that.\n\n';

export const readCases: HeavyCase[] = [
  {
    name: 'A costly $regex on 60 records of 150 words',
    files: { 'collections/notes.json': readable(), 'site.json': SHORT_QUERIES },
    seed: (server) =>
      server.call(
        '/rest/notes',
        times(60, (at) => ({ text: times(150, (word) => wordOf(at * 150 + word)).join(' ') })),
      ),
    largest: () => ({
      path: query({ _tags: { $regex: '(.?){999}[a-m].{99}[#%]' } }),
      status: [200, 503, 504],
    }),
    beyond: () => ({
      path: query({ text: { $regex: 'a{1000}'.repeat(21) } }),
      status: [400, 413, 422],
      expectedText: 'patternSize',
    }),
  },
  {
    name: '1,000 records, each with a lookup to 20 others',
    files: {
      'collections/notes.json': readable({ others: { type: 'lookup', collection: 'others', many: true } }),
      'collections/others.json': readable(),
    },
    async seed(server) {
      const others = await server.call<{ _id: string }[]>(
        '/rest/others',
        times(20, () => ({ text: 'word '.repeat(5000) })),
      );
      const ids = others.map(({ _id }) => _id);
      for (let batch = 0; batch < 20; batch++)
        await server.call(
          '/rest/notes',
          times(50, () => ({ others: ids })),
        );
    },
    largest: () => ({ path: '/rest/notes', status: 200 }),
  },
  {
    name: 'A costly $regex on a field of 3 MB',
    files: { 'collections/notes.json': readable(), 'site.json': SHORT_QUERIES },
    seed: (server) => server.call('/rest/notes', { text: times(300_000, wordOf).join('') }),
    largest: () => ({
      path: query({ text: { $regex: `${'(.?){999}'.repeat(4)}[#%]` } }),
      status: [200, 504],
    }),
  },
  {
    name: 'One record with lookups to 30 records of 1 MB',
    files: {
      'collections/notes.json': readable({ others: { type: 'lookup', collection: 'notes', many: true } }),
    },
    async seed(server) {
      const others: string[] = [];
      const text = 'x'.repeat(MB);
      while (others.length < 34)
        others.push((await server.call<{ _id: string }>('/rest/notes', { text }))._id);
      await server.call('/rest/notes', { n: 30, others: others.slice(0, 30) });
      // The record is stored even if it is too large to be sent back.
      await server.call('/rest/notes', { n: 34, others }).catch(() => undefined);
    },
    largest: () => ({ path: query({ n: 30 }), status: 200 }),
    beyond: () => ({ path: query({ n: 34 }), status: 422, expectedText: 'answerBytes' }),
  },
  {
    name: 'A list of 100 records of 3.9 MB',
    files: { 'collections/notes.json': readable() },
    async seed(server) {
      for (let at = 0; at < 100; at++) await server.call('/rest/notes', { text: 'word '.repeat(780_000) });
    },
    largest: () => ({ path: '/rest/notes', status: 200 }),
  },
  {
    name: '99,999 groups',
    files: { 'collections/notes.json': readable() },
    seed: (server) =>
      server.call(
        '/rest/notes',
        times(99_999, (at) => ({ s: wordOf(at) })),
      ),
    largest: () => ({ path: '/rest/notes?groupby=s&aggregate=COUNT:', status: 200 }),
  },
  {
    name: 'A path of 8,000 slashes, for a route with three wildcards',
    files: { 'hooks/routes.js': "Cloud.get('/*a/*b/*c/x', (req, res) => res.json({}));" },
    largest: () => ({ path: `/cloud/routes${'/'.repeat(8000)}`, status: 404 }),
  },
  shown("Markdown of '*a* ' × 990,000", MARKDOWN, () => ['*a* '.repeat(990_000)]),
  shown('Markdown of the longest ordinary text', MARKDOWN, () => [
    PARAGRAPH.repeat(Math.floor(limits.markdownBytes / PARAGRAPH.length)),
  ]),
  shown('Markdown of 50 texts with open marks', MARKDOWN, () =>
    times(50, (at) => `${at}${'*a _b [c]('.repeat(2000)}`),
  ),
  shown('Markdown of deep quotes, lists and tags', MARKDOWN, () => [
    '>'.repeat(100_000),
    '- '.repeat(100_000),
    '<b>'.repeat(60_000),
  ]),
  shown('Long text to escape, in HTML and in a script', '{{text}}<script>a={{text}}</script>', () => [
    '<'.repeat(3_000_000),
  ]),
  {
    name: 'A long list that a helper builds',
    files: { 'pages/range.hbs': publicPage('{{_ "size" (_ "chunk" (_ "range" params.n) 1)}}') },
    largest: () => ({ path: `/range?n=${limits.helperItems}`, status: 200 }),
    beyond: () => ({ path: `/range?n=${limits.helperItems + 1}`, status: 500 }),
  },
];
