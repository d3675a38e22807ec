import type { Json } from '../../json.ts';
import { withUntypedDates } from '../../query/dates.ts';
import type { Condition, DateValue, FieldFilter, Filter } from '../../query/tree.ts';
import type { FieldType, RangeBound } from '../fields/field-type.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { isListField, type DeclaredField } from '../fields/walk.ts';
import type { Schema } from '../schema.ts';
import { pause } from './bounds.ts';
import type { Reading } from './view.ts';

/** Each value adds a range to the span, so a longer `$in` is compared by its equivalents alone. */
const MAX_SPANNED = 100;

/** The type by which a field is compared, including the server's own timestamps. */
export function comparedTypeOf({ fields }: Schema, name: string): FieldType {
  return fieldTypeOf(name === '_created' || name === '_changed' ? { type: 'datetime' } : fields.get(name));
}

/** Rewrites a condition on a stored field as its type compares values. That decides what a `$date` means, too. */
export async function comparisonFilter(
  reading: Reading,
  filter: FieldFilter,
  nested?: DeclaredField,
): Promise<Filter> {
  const { schema, timezone } = reading.opened;
  const { path, condition } = filter;
  const [name = ''] = path;
  const { comparison, fromDate = ({ iso }: DateValue): string => iso } = nested
    ? fieldTypeOf(nested.field)
    : comparedTypeOf(schema, name);
  if (!comparison) return withUntypedDates(filter);
  const { equivalents, range, memberBound, span } = comparison;

  function valuesOf(part: Extract<Condition, { op: 'eq' | 'in' }>): readonly Json[] {
    if (part.op === 'eq') return [part.value];
    return part.operands ? [...part.operands.plain, ...part.operands.dates.map(fromDate)] : part.values;
  }

  function boundOf({ op, value, date }: RangeBound & { date?: DateValue }): RangeBound {
    return { op, value: date ? fromDate(date) : value };
  }

  async function onEach(parts: readonly Condition[]): Promise<Condition[]> {
    const rewritten: Condition[] = [];
    for (const part of parts) rewritten.push(await onMember(part));
    return rewritten;
  }

  /** Gives a single condition, since two could be met by different members of a list. */
  async function onMember(part: Condition): Promise<Condition> {
    if (isRange(part)) return memberBound?.(boundOf(part), timezone) ?? part;
    if (part.op === 'memberMeets') {
      return { op: part.op, required: await onEach(part.required), forbidden: await onEach(part.forbidden) };
    }
    if (part.op !== 'eq' && part.op !== 'in') return part;
    const values: Json[] = [];
    for (const value of valuesOf(part)) {
      values.push(...equivalents(value, timezone));
      await pause(reading);
    }
    return { op: 'in', values };
  }

  const isList = nested ? isInList(nested) : schema.fields.get(name)?.many === true;
  if (isRange(condition) && !(isList && span)) return range(path, boundOf(condition), timezone) ?? filter;
  if (span && !isList && (condition.op === 'eq' || condition.op === 'in')) {
    const values = valuesOf(condition);
    const spanned = values.length <= MAX_SPANNED && span(path, values, timezone);
    if (spanned) return spanned;
  }
  return { ...filter, condition: await onMember(condition) };
}

function isRange(condition: Condition): condition is Extract<Condition, { op: RangeBound['op'] }> {
  return ['gt', 'gte', 'lt', 'lte'].includes(condition.op);
}

function isInList({ field, ancestors }: DeclaredField): boolean {
  return isListField(field) || ancestors.some((ancestor) => isListField(ancestor.field));
}
