import { Worker } from 'node:worker_threads';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import type { FromThread } from '../../pages/render/threads/messages.ts';
import { publicPage } from '../support/server.ts';
import { storeKinds } from '../support/stores.ts';
import { mistake, testTemplates } from '../support/templates.ts';

/** A page of a thousand tags moves a render to a thread, however fast the machine is. */
const MOVE = '{{include "many-tags"}}';
const ask = (rest: string, collection = 'notes') =>
  `{{#context}}{"n": {"collection": "${collection}", ${rest} } }{{/context}}`;
const guard = '{{#auth}}{"user": "a", "password": "b"}{{/auth}}';

/** Counts the renders that threads finish from now on, by the last message that a thread sends for each. */
function countThreadRenders(): () => number {
  const { mock } = vi.spyOn(Worker.prototype, 'emit');
  const isLast = (message?: FromThread) => message?.kind === 'rendered' || message?.kind === 'failed';
  return () => mock.calls.filter(([event, message]) => event === 'message' && isLast(message)).length;
}

describe.each(storeKinds)('a render on a thread, on %s', (kind) => {
  let threadRenders: () => number;
  beforeEach(() => {
    threadRenders = countThreadRenders();
  });
  // The main thread would give the same responses, so every test must also show that a thread ran.
  afterEach(() => {
    const renders = threadRenders();
    vi.restoreAllMocks();
    expect(renders, 'renders on a thread').toBeGreaterThan(0);
  });

  const site = testTemplates(
    [
      [
        `${ask('"query": {}, "as": {"type": "map", "key": "name"}')}{{n.motto}} {{params.a}}`,
        'Onward 1',
        { query: 'a=1' },
      ],
      [`${guard}{{include "a.txt" static=true}}`, 'text', { login: 'a:b' }],
      [`${guard}SECRET`, { status: 401 }],
      [ask('"query": {"name": "-"}, "required": true'), { status: 404 }],
      [ask('"query": {}, "hints": {"$max": {{params.n}} }'), { status: 400 }, { query: 'n=x' }],
      [ask('"query": {}', 'note'), mistake('.hbs:5: #context "n" names the collection "note"')],
    ],
    {
      kind,
      above: MOVE,
      files: {
        'data/notes.json': [{ name: 'motto', value: 'Onward' }],
        'public/a.txt': 'text',
        'pages/part.hbs': 'old',
        'pages/count.hbs': publicPage(
          `${MOVE}${ask('"query": {}, "as": "count"')}{{n}} {{include "part"}}{{log "counted"}}`,
        ),
        'pages/many-tags.hbs': '{{!}}'.repeat(1000),
        'pages/who.hbs': publicPage(`${MOVE}{{credentials.name}}`),
        'pages/runs.js': 'let runs = 0; const onGET = (req, res) => res.end({ context: { runs: ++runs } });',
        'pages/hooked.hbs': publicPage(`{{#codehook code="runs.js"}}${MOVE}{{runs}}{{/codehook}}`),
      },
    },
  );

  test('is cached until a record or a page changes', async () => {
    await site.visitor.get('/count').expect('1 old');
    await site.visitor.get('/count').expect('1 old');
    expect(site.log.filter(({ msg }) => msg === 'counted')).toHaveLength(1);
    expect(threadRenders()).toBe(1);
    await site.operator.post('/rest/notes').send({ name: 'more' });
    await site.visitor.get('/count').expect('2 old');
    await site.change({ 'pages/part.hbs': 'new' });
    await site.visitor.get('/count').expect('2 new');
    expect(threadRenders()).toBe(3);
  });

  test('is not shared between visitors, however many wait for a thread', async () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const responses = await Promise.all(names.map((name) => site.visitor.get('/who').auth(name, '')));
    expect(responses.map(({ text }) => text)).toEqual(names);
    expect(threadRenders()).toBe(names.length);
  });

  test('does not run a codehook again when it moves', async () => {
    for (const runs of ['1', '2']) expect((await site.visitor.get('/hooked')).text).toBe(runs);
    expect(threadRenders()).toBe(2);
  });
});
