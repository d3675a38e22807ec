import type { Json } from '../../../data/json.ts';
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
