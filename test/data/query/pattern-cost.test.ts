import fc from 'fast-check';
import { RE2JS } from 're2js';
import { expect, test } from 'vitest';
import { isSimplePattern, patternSize, prefilterOf } from '../../../data/query/pattern-cost.ts';
import { parsePattern } from '../../../data/query/pattern.ts';
import { regex } from '../store/arbitraries.ts';

test.each(['tide', '^Ines', '.*sea.*', 'sea|moss|fern', '^\\d{13}$', '^a.*z$', 'colou?r', '[a-z]+'])(
  'a store is given %s',
  (pattern) => expect(isSimplePattern(parsePattern(pattern))).toBe(true),
);

test.each([
  ['sea.*shore', 'shore'],
  ['^sea.*a.*b', '^sea'],
  ['ab?c.*d', 'a'],
  ['a\\.b(c+)+d', 'a\\.b'],
  ['x.*y|z', undefined],
  ['(a|a)'.repeat(8), undefined],
  ['[a-m].{99}', undefined],
  ['\\pL', undefined],
])('in place of %s, a store is given %s', (pattern, prefilter) => {
  expect(isSimplePattern(parsePattern(pattern))).toBe(false);
  expect(prefilterOf(parsePattern(pattern))?.pattern).toBe(prefilter);
});

test("a pattern's size is at least a third of the program that RE2 compiles", () => {
  const property = fc.property(
    regex,
    fc.constantFrom('', '{30}', '{0,30}', '{30,}'),
    ({ pattern }, repeat) => {
      const repeated = `(?:${pattern})${repeat}`;
      expect(3 * patternSize(parsePattern(repeated)) + 3).toBeGreaterThanOrEqual(
        RE2JS.compile(repeated).programSize(),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
