import { afterEach, expect, test, vi } from 'vitest';
import { loadMarked } from '../../helpers/kit/libraries.ts';
import { createMarkdownCache } from '../../helpers/prose/cache.ts';
import { publicPage, useSite } from '../support/server.ts';

const site = useSite('sqlite', {
  // Reading `member` keeps the page itself out of the page cache.
  'pages/note.hbs': publicPage('{{member.name}}{{markdown params.text}}'),
});
afterEach(() => vi.restoreAllMocks());

test('a text is converted once, whichever request shows it', async () => {
  const { prototype } = loadMarked().Lexer;
  const lex = vi.spyOn(prototype, 'lex');
  for (const word of ['one', 'two', 'one', 'two']) {
    await site.visitor.get(`/note?text=*${word}*`).expect(200, `<p><em>${word}</em></p>\n`);
  }
  expect(lex.mock.calls).toEqual([['*one*'], ['*two*']]);
});

test('the cache drops the least recently used texts to stay within its bytes', () => {
  const cache = createMarkdownCache(10_000);
  const keys = ['a', 'b', 'c', 'd', 'e'];
  for (const key of keys) {
    cache.set(key, '語'.repeat(1000));
    cache.get('a');
  }
  cache.set('large', 'x'.repeat(5000));
  expect([...keys, 'large'].filter((key) => cache.get(key) !== undefined)).toEqual(['a', 'c', 'd', 'e']);
});
