import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AppError } from '../../data/errors.ts';
import { fill } from '../../helpers/json-body/fill.ts';
import { lineMark, parseShape } from '../../helpers/json-body/parse.ts';
import { ErrorOnLine } from '../../helpers/kit/errors.ts';
import { JsonText } from '../../helpers/kit/values.ts';

const RUNS = { seed: 1, numRuns: 2000 };
const SLOT = '\u00000\u0000';
const read = (text: string, value?: unknown) => fill(parseShape(text, 'context'), [value], new WeakSet());

const objects = fc
  .dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 }))
  .map((object) => JSON.stringify(object));
const pieces = fc.oneof(
  fc.constantFrom(
    ...'{}[]:,"\\ \n',
    '"a":',
    '"__proto__":',
    '1e999',
    '-',
    'null',
    '\\u12',
    SLOT,
    `"${SLOT}"`,
    lineMark(7),
  ),
  fc.string({ unit: 'binary', maxLength: 3 }).map((text) => text.replaceAll('\0', '')),
);
const damaged = fc
  .tuple(objects, fc.nat(), fc.nat(3), pieces)
  .map(
    ([json, at, cut, piece]) =>
      json.slice(0, at % json.length) + piece + json.slice((at % json.length) + cut),
  );
const values = fc.oneof(
  fc.string(),
  fc.constantFrom('$ne', '__proto__', '", "b": "'),
  fc.jsonValue().map((value) => new JsonText('', value)),
);

test('any body gives an object, or a refusal that says what is wrong', () => {
  const outcomes = new Set<string>();
  const bodies = fc.oneof(
    damaged,
    fc.array(pieces).map((all) => `{${all.join('')}}`),
  );
  fc.assert(
    fc.property(bodies, values, (text, value) => {
      try {
        expect(Object.getPrototypeOf(read(text, value))).toBe(Object.prototype);
        outcomes.add('result');
      } catch (error) {
        if (error instanceof AppError) return void expect(error.status).toBe(400);
        if (!(error instanceof ErrorOnLine)) throw error;
        expect(error.message).toMatch(/^#context is not valid JSON: expected .+, but found [^]{1,40}\.$/);
        outcomes.add('refusal');
      }
    }),
    RUNS,
  );
  expect(outcomes).toEqual(new Set(['result', 'refusal']));
});

test('valid JSON is read as JSON.parse reads it', () => {
  fc.assert(
    fc.property(objects, (json) => void expect(JSON.stringify(read(json))).toBe(json)),
    RUNS,
  );
});

test('no text adds to the structure around it', () => {
  fc.assert(
    fc.property(fc.oneof(damaged, fc.string()), (text) => {
      expect(read(`{"a": "${SLOT}"}`, text)).toEqual({ a: text });
      expect(read(`{"a": ${SLOT}}`, text).a).not.toBeTypeOf('object');
    }),
    RUNS,
  );
});

test.each([
  ['deep nesting', `{"a": ${'['.repeat(100_000)}`, 'expected less nesting'],
  ['a long string with no end', `{"a": "${'\\"x'.repeat(500_000)}`, 'expected a closing quote'],
])('%s is refused', (_name, text, message) => {
  expect(() => read(text)).toThrow(message);
});
