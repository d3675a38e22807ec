import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AppError } from '../../../data/errors.ts';
import type { Json } from '../../../data/json.ts';
import { defaultLimits } from '../../../data/limits.ts';
import { rawQueryOf } from '../../../data/query/query-input.ts';
import { parseRecordQuery } from '../../../data/query/record-query.ts';
import { useSite } from '../../support/server.ts';
import { storeKinds } from '../../support/stores.ts';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const numRuns = Number(process.env.FUZZ_RUNS ?? 20);

const words = (text: string) => fc.constantFrom(...text.split(' '));
const mostly = <T>(usual: fc.Arbitrary<T>, ...rare: fc.Arbitrary<T>[]) =>
  fc.oneof({ weight: 10, arbitrary: usual }, ...rare.map((arbitrary) => ({ weight: 1, arbitrary })));
const objectOf = (key: fc.Arbitrary<string>, value: fc.Arbitrary<Json>, maxLength = 2) =>
  fc
    .array(fc.tuple(key, value), { minLength: 1, maxLength })
    .map((entries): Json => Object.fromEntries(entries));

const anyText = fc.string({ unit: 'binary', maxLength: 8 });
const anyJson = fc.jsonValue({ maxDepth: 2 }) as fc.Arbitrary<Json>;
const segment = mostly(
  words('a a day one many kids _id _tags _keywords 0 1'),
  words('hid constructor __proto__ length toString 00 99999999999999999999 $a \0 é'),
);
const field = mostly(
  fc.array(segment, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('.')),
  anyText,
);
const pattern = fc
  .array(
    words(
      'a . * + ? ( ) [ ] ^ $ | - \\ \\s \\pL \\Q \\x{110000} {2} {999} {9999999999} (?i) (?: [:alpha:] 😀 \ud800',
    ),
    { maxLength: 5 },
  )
  .map((pieces) => pieces.join(''));
const scalar = fc.constantFrom<Json>(
  null,
  true,
  0,
  1,
  -1,
  1.5,
  1e308,
  2 ** 53,
  '',
  'x',
  '\0',
  '2024-02-30',
  '2024-02-29',
);
const value: fc.Arbitrary<Json> = mostly<Json>(
  scalar,
  fc.array(scalar, { maxLength: 3 }),
  fc.record({ $date: fc.oneof(scalar, words('$now $currentWeek 9999-12-31T23:59:59.999Z 0000-01-01')) }),
  anyJson,
);

const { query } = fc.letrec<{ query: Json; operand: Json }>((tie) => ({
  operand: fc.oneof(
    { maxDepth: 3 },
    value,
    objectOf(words('$eq $ne $gt $gte $lt $lte $exists $size'), value),
    objectOf(words('$in $nin $all $bt'), mostly<Json>(fc.array(value, { maxLength: 2 }), value), 1),
    fc.record({ $regex: pattern, $options: words('i s ms x') }, { requiredKeys: ['$regex'] }),
    objectOf(words('$not $elemMatch'), fc.oneof(tie('operand'), tie('query')), 1),
  ),
  query: fc.oneof(
    { maxDepth: 3 },
    objectOf(field, value),
    objectOf(field, tie('operand')),
    objectOf(field, tie('operand')),
    objectOf(words('$and $or $nor'), fc.array(tie('query'), { maxLength: 2 }), 1),
    objectOf(words('$not $distinct $distinct $where'), fc.oneof(field, tie('query')), 1),
  ),
}));

const prefixed = (prefixes: string) => fc.tuple(words(prefixes), field).map((parts) => parts.join(''));
const groupKey = fc.oneof(field, prefixed('$YEAR: $HOUR: $DATE.YYYY[: $DATE.: $'));
const aggregate = prefixed('SUM: AVG: COUNT: MIN: MAX: max: SUM');
const count = mostly(words('0 1 2 9007199254740991'), words('-1 1.5 1e3 9007199254740992'), anyText);
const hints = mostly(
  fc.oneof(
    objectOf(words('$fields $orderby'), objectOf(field, mostly(fc.constant<Json>(1), scalar))),
    objectOf(words('$groupby'), fc.array(groupKey, { maxLength: 2 })),
    objectOf(words('$aggregate'), fc.array(aggregate, { maxLength: 2 })),
  ),
  objectOf(words('$max $skip $filter $fields $orderby $groupby $aggregate-grand-total #x $x'), value),
);
const written = (json: fc.Arbitrary<Json>) =>
  mostly(
    json.map((parsed) => JSON.stringify(parsed)),
    fc.tuple(json, fc.nat(30), words(`' " { [ // /* NaN Infinity \\ ,`)).map(([parsed, at, piece]) => {
      const text = JSON.stringify(parsed);
      return text.slice(0, at) + piece + text.slice(at);
    }),
    fc.constantFrom('['.repeat(2500) + ']'.repeat(2500), '{a:'.repeat(1000) + '1' + '}'.repeat(1000)),
  );

const parameter = (names: string, text: fc.Arbitrary<string>) => fc.tuple(words(names), text);
const other = fc.oneof(
  parameter('h', written(hints)),
  parameter('sort', field),
  parameter('dir', mostly(words('1 -1'), anyText)),
  parameter('skip max', count),
  parameter('filter', anyText),
  parameter('groupby', groupKey),
  parameter('aggregate', aggregate),
  parameter(
    'totals count metafields fetchchildren referencedby idtolink fetchmediadata',
    words('true true x'),
  ),
);
const parameters = fc
  .tuple(fc.array(parameter('q', written(query)), { maxLength: 1 }), fc.array(other, { maxLength: 3 }))
  .map((pairs) => new URLSearchParams(pairs.flat()));

test('any parameters are parsed, or refused with a 4xx', () => {
  const outcomes = { parsed: 0, refused: 0 };
  const property = fc.property(parameters, (given) => {
    try {
      const raw = rawQueryOf({ parameters: given });
      parseRecordQuery(raw.query, raw.hints, { limits: defaultLimits, timezone: 'Europe/Oslo' });
      outcomes.parsed++;
    } catch (error) {
      if (!(error instanceof AppError) || error.status >= 500) throw error;
      outcomes.refused++;
    }
  });
  fc.assert(property, { seed, numRuns: numRuns * 150 });
  expect(Math.min(outcomes.parsed, outcomes.refused)).toBeGreaterThan(numRuns * 30);
});

describe.each(storeKinds)('on %s', (kind) => {
  const [first, second] = [...'ab'].map((digit) => digit.repeat(24));
  const site = useSite(kind, {
    'collections/things.json': {
      access: { public: ['GET'] },
      fields: {
        day: { type: 'date' },
        hid: { hidden: true },
        one: { type: 'lookup', collection: 'things' },
        many: { type: 'lookup', collection: 'things', many: true },
        kids: { type: 'child', collection: 'things' },
      },
    },
    'data/things.json': [
      {
        _id: first,
        a: [{ a: 'x', 0: [1] }, null, [2]],
        day: '2024-02-29',
        hid: 'SECRET',
        many: [first, second],
      },
      {
        _id: second,
        a: { a: '__proto__' },
        one: first,
        _parent_id: first,
        _parent_def: 'things',
        _parent_field: 'kids',
      },
    ],
  });

  test('any parameters are answered, or refused with a 4xx', { timeout: numRuns * 10_000 }, async () => {
    let answered = 0;
    const property = fc.asyncProperty(
      parameters,
      mostly(fc.constant(''), words(`.csv /${first}`)),
      async (given, rest) => {
        const { status, text } = await site.visitor.get(`/rest/things${rest}?${given.toString()}`);
        expect(status, `${decodeURIComponent(given.toString())} ${site.logText().slice(-300)}`).toBeLessThan(
          500,
        );
        expect(text).not.toContain('SECRET');
        if (status === 200) answered++;
      },
    );
    await fc.assert(property, { seed, numRuns: numRuns * 20, endOnFailure: true });
    expect(answered).toBeGreaterThan(numRuns * 5);
  });
});
