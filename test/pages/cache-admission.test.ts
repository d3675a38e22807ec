import { expect, test, vi } from 'vitest';
import { ChangeLog } from '../../data/cache/change-log.ts';
import { equals } from '../../data/query/tree.ts';
import type { Table } from '../../data/store/contract.ts';
import { createFeed } from '../../data/store/feed.ts';
import type { Reads } from '../../helpers/kit/rendering.ts';
import { createPageCache } from '../../pages/cache/page-cache.ts';

const table = 'posts' as Table;
const at = (path: string, search = '') => ({ path, search });
const page = (body: string) => ({ status: 200, type: 'text/html', headers: new Map(), body });

function open(maxBytes = 100_000) {
  const feed = createFeed();
  const cache = createPageCache(new ChangeLog({ ...feed, isCurrent: () => true }), { maxBytes });
  const insert = (document: object) =>
    feed.publish({ kind: 'insert', table, ids: ['id'] }, () => ({ after: JSON.stringify(document) }));
  return { cache, feed, insert };
}

/** A render that reads the posts about cats, and ends when it is told to. */
function slowRender(body: string, read?: (reads: Reads) => void) {
  let finish = () => {};
  const finished = new Promise<void>((resolve) => (finish = resolve));
  const render = vi.fn(async (reads: Reads) => {
    reads.selection(table, { filter: equals('topic', 'cats') });
    await finished;
    read?.(reads);
    return page(body);
  });
  return { render, finish };
}
const bodyOf = (filled: any) => String(filled.page?.body ?? filled.response.body);

test('URLs that come once do not push out a page, and one that comes again is stored', async () => {
  const { cache } = open();
  const visit = (path: string) => cache.fill(at(path), async () => page('x'.repeat(1000)));
  await visit('/');
  for (let n = 0; n < 500; n++) await visit(`/campaign/${n}`);
  expect(cache.get(at('/'))).toBeDefined();

  await visit('/new');
  expect(cache.get(at('/new'))).toBeUndefined();
  await visit('/new');
  expect(cache.get(at('/new'))).toBeDefined();
});

test('a render that a write overtakes is shared only with the requests that came before the write', async () => {
  const { cache, insert } = open();
  const [old, fresh] = [slowRender('old'), slowRender('new')];
  const before = [cache.fill(at('/'), old.render), cache.fill(at('/', 'fbclid=1'), old.render)];
  insert({ topic: 'cats' });
  const after = [cache.fill(at('/'), fresh.render), cache.fill(at('/', 'fbclid=2'), fresh.render)];
  old.finish();
  expect((await Promise.all(before)).map(bodyOf)).toEqual(['old', 'old']);
  expect(cache.get(at('/'))).toBeUndefined();
  fresh.finish();
  expect((await Promise.all(after)).map(bodyOf)).toEqual(['new', 'new']);
  expect([old.render.mock.calls.length, fresh.render.mock.calls.length]).toEqual([1, 1]);
});

test.each<[string, (reads: Reads) => void]>([
  ['a parameter that differs', (reads) => reads.note({ kind: 'parameter', name: 'q' })],
  ['a random value', (reads) => reads.volatile()],
  ['the visitor', (reads) => reads.note({ kind: 'visitor', at: { file: 'page.hbs', line: 1 } })],
])('a render that turns out to read %s is not shared', async (_, read) => {
  const { cache } = open();
  const [mine, yours] = [slowRender('mine', read), slowRender('yours', read)];
  const filled = [cache.fill(at('/', 'q=1'), mine.render), cache.fill(at('/', 'q=2'), yours.render)];
  mine.finish();
  yours.finish();
  expect((await Promise.all(filled)).map(bodyOf)).toEqual(['mine', 'yours']);
});

test.each<[string, (parts: ReturnType<typeof open>) => void, boolean]>([
  ['unrelated writes', ({ insert }) => Array.from({ length: 1000 }, () => insert({ topic: 'dogs' })), true],
  [
    'a write whose document is unknown',
    ({ feed }) => feed.publish({ kind: 'delete', table, ids: ['a'] }),
    false,
  ],
  ['a write that is too large to keep', ({ insert }) => insert({ text: 'x'.repeat(300_000) }), false],
  [
    'a related write that has left the log',
    ({ insert }) => {
      insert({ topic: 'cats' });
      for (let n = 0; n < 100; n++) insert({ text: 'x'.repeat(100_000) });
    },
    false,
  ],
])('whether a page stays after %s', async (_, write, stays) => {
  const parts = open();
  const { render, finish } = slowRender('cats');
  finish();
  await parts.cache.fill(at('/'), render);
  write(parts);
  expect(parts.cache.get(at('/')) !== undefined).toBe(stays);
});
