import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compilePattern } from '../../hooks/protocol/route-pattern.ts';

const joined = (pieces: string) =>
  fc
    .array(
      fc.oneof(
        { weight: 9, arbitrary: fc.constantFrom(...pieces.split(' ')) },
        { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 2 }) },
      ),
      { maxLength: 6 },
    )
    .map((parts) => parts.join(''));

test.each([
  ['/posts/:id', '/posts/a%2Fb%2520/', { id: 'a/b%20' }],
  ['/posts/:id', '/posts/', undefined],
  ['/posts/:id?', '/posts', {}],
  ['/:year-:month', '/a-b-c', { year: 'a-b', month: 'c' }],
  ['/*from/to/*', '/a/to/b/to/c/d', { from: 'a/to/b', 0: 'c/d' }],
  ['/:a:b', '/%25', { a: '%2', b: '5' }],
])('%s reads %s as %j', (pattern, path, params) => {
  expect(compilePattern(pattern)(path)).toEqual(params);
});

test('many wildcards do not make a long path take for ever', () => {
  expect(compilePattern('/*a/*b/*c/*d/*e/end')('/'.repeat(16_000))).toBeUndefined();
  expect(compilePattern('/:a:b:c:d:e/end')(`/${'x'.repeat(16_000)}`)).toBeUndefined();
});

test('any pattern gives any path text for its parameters, or no match', () => {
  let matched = 0;
  const patterns = joined('/ / a - . :x :y /:o? * *rest /* :__proto__ % %2F é ( [ \\ ? $');
  const property = fc.property(patterns, joined('/ / a a - . % %25 %2F %C3%A9 %E0 é'), (pattern, path) => {
    const params = compilePattern(pattern)(`/${path}`);
    if (params) matched++;
    for (const value of Object.values(params ?? {})) expect(value).toBeTypeOf('string');
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
  expect(matched).toBeGreaterThan(200);
});

test('a parameter arrives with the value that was encoded', () => {
  const value = fc.string({ unit: 'binary', minLength: 1 });
  const property = fc.property(value, value, (a, b) => {
    const path = `/x/${encodeURIComponent(a)}/y/${encodeURIComponent(b)}`;
    expect(compilePattern('/x/:a/y/*b')(path)).toEqual({ a, b });
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
