import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';

const ask = (key: string, collection: string, query = '{}') =>
  `{{#context}}{"${key}": {"collection": "${collection}", "query": ${query}, "hints": {"$orderby": {"_id": 1} } } }{{/context}}`;
const list = (collection: string) => `${ask('all', collection)}{{#each all}}{{n}},{{/each}}`;

describe.each(storeKinds)('the page cache on %s', (kind) => {
  describe('what it stores', () => {
    const VOLATILE = {
      credentials: '{{credentials.name}}',
      user: '{{user}}',
      member: '{{#if member}}{{/if}}',
      'the-root': '{{lookup @root "credentials"}}',
      auth: '{{#auth}}{"user": "a", "password": "b"}{{/auth}}',
      hook: '{{#codehook code="hook.js"}}{{/codehook}}',
      'query-clock': ask('x', 'a', '{"at": {"$date": "$now"} }'),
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
