import type { Json } from '../../json.ts';
import type { FieldFilter, Filter } from '../../query/tree.ts';
import type { Comparison } from '../fields/field-type.ts';
import { pause } from './bounds.ts';
import type { Reading } from './view.ts';

/** Rewrites a condition on a field whose type has its own way of comparing values, as dates do. */
export async function comparisonFilter(
  reading: Reading,
  filter: FieldFilter,
  { equivalents, range }: Comparison,
): Promise<Filter> {
  const { timezone } = reading.opened;
  const { path, condition } = filter;

  switch (condition.op) {
    case 'eq':
      return { ...filter, condition: { op: 'in', values: equivalents(condition.value, timezone) } };
    case 'in': {
      const values: Json[] = [];
      for (const value of condition.values) {
        values.push(...equivalents(value, timezone));
        await pause(reading);
      }
      return { ...filter, condition: { op: 'in', values } };
    }
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
      return range(path, condition, timezone) ?? filter;
    default:
      return filter;
  }
}
