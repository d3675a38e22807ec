import fc from 'fast-check';
import type { Json, JsonScalar } from '../../../data/json.ts';
import { compileRegex } from '../../../data/query/pattern.ts';
import type { Condition, Filter, SortKey } from '../../../data/query/tree.ts';

// Few names and few values, so that a random filter often meets what a random document holds.

const pick = <T>(...weighted: [number, fc.Arbitrary<T>][]) =>
  fc.oneof(...weighted.map(([weight, arbitrary]) => ({ weight, arbitrary })));

const name = pick(
  [20, fc.constantFrom('a', 'b')],
  [2, fc.constantFrom('0', '1')],
  [1, fc.constant('é "\\\'')],
);

const scalar = pick<JsonScalar>(
  [6, fc.constantFrom(null, true, false, 0, 1, 2, 'a', 'b')],
  [1, fc.constantFrom(-1, 0.1 + 0.2, 0.3, -2.5, 2 ** 31, 2 ** 60, 1e21, 5e-324)],
  [1, fc.constantFrom('', '1', 'A', 'a\n', 'a\r\nb', 'a\0b', 'é', '\uffff', '😀', '[1]', '{}')],
  [1, fc.constantFrom('2024-02-29T12:00:00.000Z', '2025-01-01T00:00:00.000Z')],
);

const objectOf = (field: fc.Arbitrary<Json>, minLength = 0) =>
  fc
    .array(fc.tuple(name, field), { minLength, maxLength: minLength + 2 })
    .map((entries) => Object.fromEntries(entries));

function value(depth: number, withArrays = true): fc.Arbitrary<Json> {
  if (depth === 0) return scalar;
  const inner = value(depth - 1, withArrays);
  return pick<Json>(
    [4, scalar],
    [2, objectOf(inner)],
    [withArrays ? 2 : 0, fc.array(inner, { maxLength: 3 })],
    [withArrays ? 1 : 0, fc.array(objectOf(inner, 1), { maxLength: 3 })],
  );
}

/** Whole tables without arrays, or without objects, are what SQLite answers in plain SQL. */
export const documents = fc
  .constantFrom(value(0), value(2, false), value(1), value(2), value(3))
  .chain((field) => fc.array(objectOf(field, 2), { minLength: 12, maxLength: 20 }))
  .map((all) => all.map((fields, n) => ({ ...fields, _id: `${'ab1é'[n % 4]}${n > 3 ? n : ''}` })));

const path = pick<string[]>(
  [14, fc.tuple(name)],
  [6, fc.tuple(name, name)],
  [2, fc.tuple(name, name, name)],
  [1, fc.constant(['_id'])],
);

/** The pieces of `text`, which are parted by spaces, joined at random. */
const joined = (text: string, maxLength: number) =>
  fc.array(fc.constantFrom(...text.split(' ')), { minLength: 1, maxLength }).map((pieces) => pieces.join(''));

const characterClass = fc
  .tuple(
    fc.constantFrom('[', '[', '[^'),
    joined(
      String.raw`\s \S \d \D \w \W \v - - - _ a-c K s é ] [ ^ . : \] \- \x41 \12 [:upper:] [:^alpha:] [:space:] [:punct:] [.a.]`,
      4,
    ),
  )
  .map(([opening, members]) => `${opening}${members}]`);

const otherSyntax = joined(
  String.raw`a b k É . ^ $ \A \z \b \B \s \S \w \W \d \v \. \12 \x{e9} \x{d800} \Q.*\E * + ? *? {2} {1,2} {,2} {01} | (a|b) (?:a*) (?P<1>b) (?i) (?-i) (?s:.) (?m) (?U) - # [:alpha:]`,
  3,
);

function isValid(pattern: string) {
  try {
    return Boolean(compileRegex(pattern, ''));
  } catch {
    return false;
  }
}

export const regex = fc.record({
  op: fc.constant('regex' as const),
  pattern: pick(
    [1, fc.constantFrom('a', '^a$', '^b', '^.$', 'a.', '^$', '\\d{4}-', '[^a]', 'É', '\\s', '[\\s-_]')],
    [2, characterClass],
    [
      3,
      fc
        .array(fc.oneof(characterClass, otherSyntax, otherSyntax), { minLength: 1, maxLength: 2 })
        .map((parts) => parts.join('')),
    ],
  ).filter(isValid),
  flags: fc.constantFrom('', 'i', 'm', 's'),
});

/** Texts on which regex engines are known to differ. */
export const texts = [
  ...Array.from('abckKsSAZ09_-.^][:#é É\t\n\v\f\r\u00a0\u0085\u2028\u017f\u212a😀'),
  ...[
    '',
    'ABC',
    'aa',
    'ab',
    'a b',
    'a\n',
    '\na',
    'a\nb',
    'a\r\nb',
    '.*',
    'a{,2}',
    'a{01}',
    'bab-k',
    'a]',
    '.]',
  ],
];

function condition(depth: number): fc.Arbitrary<Condition> {
  const simple = pick<Condition>(
    [4, fc.record({ op: fc.constant('eq'), value: pick([3, scalar], [1, value(1)]) })],
    [5, fc.record({ op: fc.constantFrom('gt', 'gte', 'lt', 'lte'), value: scalar })],
    [3, fc.record({ op: fc.constant('in'), values: fc.array(value(1), { maxLength: 6 }) })],
    [1, fc.record({ op: fc.constant('size'), size: fc.nat(2) })],
    [2, fc.constant({ op: 'exists' })],
    [1, regex],
  );
  if (depth === 0) return simple;
  const some = fc.array(condition(depth - 1), { maxLength: 2 });
  return pick<Condition>(
    [8, simple],
    [1, fc.record({ op: fc.constant('memberMatches'), filter: filter(depth - 1) })],
    [1, fc.record({ op: fc.constant('memberMeets'), required: some, forbidden: some })],
  );
}

function filter(depth: number): fc.Arbitrary<Filter> {
  const field = fc.record({ kind: fc.constant('field' as const), path, condition: condition(depth) });
  if (depth === 0) return field;
  const filters = fc.array(filter(depth - 1), { maxLength: 3 });
  return pick<Filter>([3, field], [2, fc.record({ kind: fc.constantFrom('and', 'or', 'nor'), filters })]);
}

const sortKey: fc.Arbitrary<SortKey> = fc.record({ path, direction: fc.constantFrom(1, -1) });

const selection = fc.record({
  filter: filter(2),
  sort: fc.array(sortKey, { maxLength: 3 }),
  skip: pick<number | undefined>([4, fc.constant(undefined)], [1, fc.nat(3)]),
  limit: pick<number | undefined>([3, fc.constant(undefined)], [1, fc.nat(5)]),
});

export const indexes = pick<SortKey[][]>(
  [1, fc.constant([])],
  [1, fc.array(fc.array(sortKey, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 3 })],
);

export const step = fc.record({
  kind: pick([20, fc.constant('find')], [2, fc.constant('update')], [1, fc.constant('delete')]),
  selection,
  fields: objectOf(value(1), 1),
});
