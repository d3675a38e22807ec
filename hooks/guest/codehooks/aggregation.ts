import type { Fields } from '../../protocol/messages.ts';
import { library } from '../libraries.ts';
import { ResultStream } from '../native/data/result-stream.ts';

/** Takes records one by one, and keeps only what its result needs. */
interface Tally {
  add(record: unknown): void;
  writeTo(result: Fields): void;
}

/** Takes the values of one field. Its result is undefined while it has had none that it can use. */
type Measure = () => { add(value: unknown): void; result(): Fields | undefined };

const MEASURES = new Map<string, Measure>([
  ['$sum', total((sum) => ({ sum }))],
  ['$avg', total((sum, count) => ({ avg: sum / count, sum_total: sum }))],
  ['$min', extreme('min', (value, best) => value < best)],
  ['$max', extreme('max', (value, best) => value > best)],
]);

/** `aggregation(records, spec)`. It replaces the package's own, which mistakes a running value of 0 for no value. */
export async function aggregation(
  records: AsyncIterable<unknown> | unknown[],
  spec: Fields = {},
): Promise<Fields> {
  const tally = tallyOf(spec);
  if (records instanceof ResultStream) await records.forEach((record) => tally.add(record));
  else for await (const record of records) tally.add(record);
  return resultOf(tally);
}

function resultOf(tally: Tally): Fields {
  const result = {};
  tally.writeTo(result);
  return result;
}

function tallyOf(spec: Fields): Tally {
  let count = 0;
  const parts = Object.entries(spec).flatMap(([operator, operands]) => {
    const measure = MEASURES.get(operator);
    if (measure) return [operands].flat().map((operand) => fieldTally(operator, operand, measure));
    return operator === '$group' ? [operands].flat().map(groupTally) : [];
  });
  return {
    add(record) {
      count++;
      for (const part of parts) part.add(record);
    },
    writeTo(result) {
      result.count = count;
      for (const part of parts) part.writeTo(result);
    },
  };
}

function fieldTally(operator: string, operand: unknown, measure: Measure): Tally {
  const _ = library('lodash');
  const { $field, $label } = (typeof operand === 'string' ? { $field: operand } : (operand ?? {})) as Fields;
  if (typeof $field !== 'string')
    throw new TypeError(`${operator} takes a field's name, or {$field, $label}.`);
  const path = _.toPath(typeof $label === 'string' && $label !== '' ? $label : $field);
  const values = measure();
  return {
    add(record) {
      const value: unknown = _.get(record, $field);
      if (value !== undefined && value !== null) values.add(value);
    },
    writeTo(result) {
      for (const [name, value] of Object.entries(values.result() ?? {}))
        _.setWith(result, [...path, name], value, branch);
    },
  };
}

function branch(existing: unknown): unknown {
  return typeof existing === 'object' ? existing : {};
}

function groupTally(operand: unknown): Tally {
  const _ = library('lodash');
  const spec = (typeof operand === 'object' ? (operand ?? {}) : {}) as { $field?: string; $label?: string };
  // With no `$field`, codehooks.io counts every record as missing a field named "null".
  const { $field = 'null', $label = $field } = spec;
  const groups = new Map<string, Tally>();
  return {
    add(record) {
      const key = keyOf(_.get(record, $field, `**MISSING KEY [${$field}]`));
      const group = groups.get(key) ?? tallyOf(spec);
      groups.set(key, group);
      group.add(record);
    },
    writeTo(result) {
      if (groups.size === 0) return;
      const byKey = Object.fromEntries([...groups].map(([key, group]) => [key, resultOf(group)]));
      result[$label] = { ...(result[$label] as Fields | undefined), ...byKey };
    },
  };
}

/** Any value other than plain text is put in brackets, so that no key is numeric. */
function keyOf(value: unknown): string {
  return typeof value === 'string' && Number.isNaN(Number(value)) ? value : `(${String(value)})`;
}

function total(describe: (sum: number, count: number) => Fields): Measure {
  return () => {
    let sum = 0;
    let count = 0;
    return {
      add(value) {
        const number = typeof value === 'object' || value === '' ? NaN : Number(value);
        if (Number.isNaN(number)) return;
        sum += number;
        count++;
      },
      result: () => (count === 0 ? undefined : describe(sum, count)),
    };
  };
}

/** Text compares too, which orders ISO dates. */
function extreme(name: string, beats: (value: number | string, best: number | string) => boolean): Measure {
  return () => {
    let best: number | string | undefined;
    return {
      add(value) {
        if (best === undefined || beats(value as number | string, best)) best = value as number | string;
      },
      result: () => (best === undefined ? undefined : { [name]: best }),
    };
  };
}
