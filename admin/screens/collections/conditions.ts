import { isJsonObject, type Json } from '../../../data/json.ts';
import { readJsonObject } from '../../ui/format.ts';
import type { AdminFieldType } from './field-types/field-type.ts';

export const COMPARISONS = {
  is: (value) => value,
  'is not': (value) => ({ $ne: value }),
  contains: (_value, text) => ({ $regex: text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), $options: 'i' }),
  'is more than': (value) => ({ $gt: value }),
  'is less than': (value) => ({ $lt: value }),
  'is empty': () => ({ $in: [null, ''] }),
  'is not empty': () => ({ $nin: [null, ''] }),
} satisfies Record<string, (value: Json, text: string) => Json>;

export type Comparison = keyof typeof COMPARISONS;

interface Condition {
  field: string;
  type: AdminFieldType;
  comparison: Comparison;
  text: string;
}

/** The text of a query, with one more condition. */
export function withCondition(filter: string, { field, type, comparison, text }: Condition): string {
  const read = readJsonObject(filter);
  const query = 'value' in read ? read.value : {};
  const added = { [field]: COMPARISONS[comparison](valueOf(text, type), text) };
  return JSON.stringify(Object.hasOwn(query, field) ? { $and: [query, added] } : { ...query, ...added });
}

/** In a field of text, 42 is text. In one with no declared type, it is what it looks like. */
function valueOf(text: string, { filtersByLiteral }: AdminFieldType): Json {
  return filtersByLiteral && /^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?)$/.test(text.trim())
    ? (JSON.parse(text) as Json)
    : text;
}

/** A condition as the dialog wrote it. It has no value if its comparison takes none. */
interface ReadCondition {
  field: string;
  comparison: Comparison;
  value: Json | undefined;
}

/** The conditions of a query that `withCondition` wrote. One that it could not have written is undefined. */
export function conditionsOf(filter: string): (ReadCondition | undefined)[] {
  return partsOf(filter).map(([field, test]) => {
    const operand = (isJsonObject(test) ? Object.values(test)[0] : test) ?? null;
    const text = typeof operand === 'string' ? operand.replace(/\\(.)/g, '$1') : '';
    const comparison = (Object.keys(COMPARISONS) as Comparison[]).find(
      (each) => JSON.stringify(COMPARISONS[each](operand, text)) === JSON.stringify(test),
    );
    if (comparison?.endsWith('empty')) return { field, comparison, value: undefined };
    if (!comparison || typeof operand === 'object') return undefined;
    return { field, comparison, value: comparison === 'contains' ? text : operand };
  });
}

/** The text of a query without one of its `conditionsOf`, or null if that was the last. */
export function withoutCondition(filter: string, index: number): string | null {
  const kept = partsOf(filter).toSpliced(index, 1);
  return kept.length === 0
    ? null
    : JSON.stringify({ $and: kept.map(([field, test]) => ({ [field]: test })) });
}

function partsOf(filter: string): [field: string, test: Json][] {
  const flatten = (query: Json): [string, Json][] =>
    Object.entries(isJsonObject(query) ? query : {}).flatMap(([field, test]) =>
      field === '$and' && Array.isArray(test) ? test.flatMap(flatten) : [[field, test]],
    );
  const read = readJsonObject(filter);
  return 'value' in read ? flatten(read.value) : [];
}
