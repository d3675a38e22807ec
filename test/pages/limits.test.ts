import { describe, expect, test } from 'vitest';
import { publicPage, useSite } from '../support/server.ts';
import { testTemplates } from '../support/templates.ts';

const queries = (count: number, n = '{{this}}') =>
  `{{#each (_ "range" ${count})}}{{#context}}{"x": {"collection": "notes", "query": {"n": ${n} } } }{{/context}}{{/each}}done`;
const nested = (depth: number) => `{{include "nest" left=${depth}}}`;

describe('size, depth and queries', () => {
  const limits = { renderedPageBytes: 1000, includeDepth: 4, queriesPerRender: 25, pageSourceBytes: 500 };
  const tooLarge = { status: 500, says: 'renderedPageBytes (1000 bytes)' };
  const site = testTemplates(
    [
      ['{{_ "repeat" "a" 1000}}', 'a'.repeat(1000)],
      ['{{_ "repeat" "a" 1000}}b', tooLarge],
      ['{{_ "repeat" "å" 501}}', tooLarge],
      ['{{#each (_ "range" 99)}}{{#each (_ "range" 99)}}text{{/each}}{{/each}}', tooLarge],
      ['{{include "big.txt" static=true}}', tooLarge],
      [nested(3), '....'],
      [nested(4), { status: 500, says: 'includeDepth (4)' }],
      [queries(25), 'done'],
      [queries(26), { status: 500, says: 'queriesPerRender (25)', logs: '.hbs:5:' }],
      [queries(100, '1'), 'done'],
    ],
    {
      files: {
        'site.json': { settings: { limits } },
        'collections/notes.json': {},
        'public/big.txt': 'a'.repeat(1001),
        'pages/nest.hbs': '.{{#if left}}{{include "nest" left=(_ "subtract" left 1)}}{{/if}}',
      },
    },
  );

  test('a source that is too large is not saved', async () => {
    await expect(site.change({ 'pages/long.hbs': 'a'.repeat(501) })).rejects.toThrow(
      'pages/long.hbs: The page exceeds the limit pageSourceBytes (500 bytes).',
    );
  });
});

describe('time', () => {
  const site = useSite('sqlite', {
    'site.json': { settings: { limits: { renderMs: 2000 } } },
    'pages/quick.hbs': publicPage('quick'),
    'pages/loop.hbs': publicPage('{{#each (_ "range" 5000)}}{{#each (_ "range" 999999)}}{{/each}}{{/each}}'),
    'pages/fan.hbs': publicPage('{{include "fork" left=30}}'),
    'pages/fork.hbs':
      '{{#if left}}{{include "fork" left=(_ "add" left -1)}}{{include "fork" left=(_ "add" left -1)}}{{/if}}',
    'pages/search.hbs': publicPage('{{replaceAll (_ "repeat" "a" 9999999) "a*b|a" ""}}'),
  });

  test('a render that would not end is stopped, and other pages are served meanwhile', async () => {
    let slowResponses = 0;
    const slow = ['/loop', '/fan', '/search'].map((path) =>
      site.visitor.get(path).then((response) => (slowResponses++, response)),
    );
    for (let turn = 0; turn < 3; turn++) await site.visitor.get('/quick').expect('quick');
    expect(slowResponses).toBe(0);
    for (const { status, body } of await Promise.all(slow)) {
      expect([status, body.message]).toEqual([504, 'The page exceeds the limit renderMs (2 s).']);
    }
  });
});
