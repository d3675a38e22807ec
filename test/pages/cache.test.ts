import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const ask = (key: string, collection: string, query = '{}') =>
  `{{#context}}{"${key}": {"collection": "${collection}", "query": ${query}, "hints": {"$orderby": {"_id": 1} } } }{{/context}}`;
const list = (collection: string) => `${ask('all', collection)}{{#each all}}{{n}},{{/each}}`;

describe.each(storeKinds)('the page cache on %s', (kind) => {
  describe('among writes and edits', () => {
    const site = useSite(kind, {
      'site.json': { name: 'mixed', settings: { n: 0 } },
      'collections/a.json': {},
      'collections/b.json': {},
      'public/note.txt': '0',
      'pages/part.hbs': '0',
      'pages/frame.hbs': '{{{body}}}',
      'pages/plain.hbs': publicPage(`${list('a')} {{settings.n}}`),
      'pages/framed.hbs': publicPage(
        '{{#inherit "frame"}}{{#block "body"}}{{include "part"}}{{/block}}{{/inherit}}',
      ),
      'pages/joined.hbs': publicPage(
        `${ask('x', 'a')}{{#each x}}${ask('y', 'b', '{"n": {{n}} }')}{{y.length}},{{/each}}`,
      ),
      'pages/file.hbs': publicPage('{{include "note.txt" static=true}}'),
      'pages/one.hbs': publicPage(
        '{{#context}}{"r": {"collection": "b", "query": {"n": {{pathparams.n}} }, "as": "count", "required": true} }{{/context}}{{r}}',
        'name: /one/:n',
      ),
    });
    const PATHS = ['/plain', '/framed', '/joined', '/file', '/one/1', '/one/2'];
    const actions: Record<string, (collection: string, n: number) => PromiseLike<unknown>> = {
      create: (collection, n) => site.operator.post(`/rest/${collection}`).send({ n }).expect(201),
      async update(collection, n) {
        const [first] = (await site.operator.get(`/rest/${collection}?max=1`)).body;
        if (first) await site.operator.patch(`/rest/${collection}/${first._id}`).send({ n }).expect(200);
      },
      remove: (collection, n) => site.operator.delete(`/rest/${collection}/*?q={"n":${n}}`).expect(200),
      part: (collection, n) => site.change({ 'pages/part.hbs': `${n} ${list(collection)}` }),
      frame: (_, n) => site.change({ 'pages/frame.hbs': `${n} {{{body}}}` }),
      file: (_, n) => site.change({ 'public/note.txt': String(n) }),
      settings: (_, n) => site.change({ 'site.json': { name: 'mixed', settings: { n } } }),
    };
    const read = async (path: string) => {
      const response = await fetch(site.url + path);
      return [response.status, await response.text()];
    };

    test('every response equals a fresh render', async () => {
      const step = fc.record({
        action: fc.constantFrom(...Object.keys(actions)),
        collection: fc.constantFrom('a', 'b'),
        n: fc.integer({ min: 1, max: 3 }),
        /** Renders that are in flight while the write commits. */
        racing: fc.subarray(PATHS),
      });
      let fresh = 0;
      const property = fc.asyncProperty(step, async ({ action, collection, n, racing }) => {
        await Promise.all([
          actions[action](collection, n),
          ...racing.map((path) => read(`${path}?race=${fresh}`)),
        ]);
        const shown = PATHS.flatMap((path) => [path, `${path}?race=${fresh}`]);
        const expected = PATHS.map((path) => read(`${path}?fresh=${++fresh}`)).flatMap((response) => [
          response,
          response,
        ]);
        expect(await Promise.all(shown.map(read))).toEqual(await Promise.all(expected));
      });
      // The steps build on one another, so a failing one cannot be shrunk.
      await fc.assert(property, { seed: 20261221, numRuns: 40, endOnFailure: true });
    });
  });

  describe('what it stores', () => {
    const VOLATILE = {
      credentials: '{{credentials.name}}',
      user: '{{user}}',
      member: '{{#if member}}{{/if}}',
      'the-root': '{{lookup @root "credentials"}}',
      auth: '{{#auth}}{"user": "a", "password": "b"}{{/auth}}',
      hook: '{{#codehook code="hook.js"}}{{/codehook}}',
      now: '{{moment format="YYYY"}}',
      'from-now': '{{moment "2020-01-01" fromNow=true}}',
      'query-clock': ask('x', 'a', '{"at": {"$lt": {"$date": "$now"} } }'),
      chance: '{{_ "random" 9}}',
      'in-a-part': '{{include "shuffled"}}',
    };
    const logged = (name: string, source: string) => [
      `pages/${name}.hbs`,
      publicPage(`${source}{{log "${name}"}}`),
    ];
    const site = useSite(kind, {
      'data/a.json': [{ n: 1 }],
      'collections/b.json': {},
      'pages/hook.js': 'const onGET = (req, res) => res.end({});',
      'pages/shuffled.hbs': '{{_ "shuffle" (_ "range" 3)}}',
      ...Object.fromEntries(
        Object.entries({ ...VOLATILE, steady: list('a'), crowd: list('a') }).map(([name, source]) =>
          logged(name, source),
        ),
      ),
    });
    const rendersOf = (name: string) => site.log.filter(({ msg }) => msg === name).length;

    test.each(Object.keys(VOLATILE))('is never a render that touched %s', async (name) => {
      for (let visit = 0; visit < 2; visit++) {
        await site.visitor
          .get(`/${name}`)
          .auth('a', 'b')
          .expect(200)
          .expect('Cache-Control', 'private, no-store');
      }
      expect(rendersOf(name)).toBe(2);
    });

    test('stays through a write to a collection that the page did not read', async () => {
      await site.visitor.get('/steady').expect('1,');
      await site.operator.post('/rest/b').send({ n: 2 }).expect(201);
      await site.visitor.get('/steady').auth('a', 'b').expect('1,');
      expect(rendersOf('steady')).toBe(1);
    });

    test('is rendered once for a crowd', async () => {
      await Promise.all(Array.from({ length: 20 }, () => site.visitor.get('/crowd').expect('1,')));
      expect(rendersOf('crowd')).toBe(1);
    });
  });
});
