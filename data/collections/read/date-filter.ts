import type { Json } from '../../json.ts';
import { compareWithDate, spellingsOf } from '../../query/dates.ts';
import type { FieldFilter, Filter } from '../../query/tree.ts';
import { readerOf } from '../fields/values.ts';
import { pause } from './bounds.ts';
import type { Reading } from './view.ts';

const readDate = readerOf({ type: 'datetime' });

/** A date field stores an instant however it was written, so a query's plain string is read in the same way. */
export async function dateFilter(reading: Reading, filter: FieldFilter): Promise<Filter> {
  const { timezone } = reading.opened;
  const { path, condition } = filter;
  const instantOf = (value: Json): string | undefined => {
    const instant = typeof value === 'string' ? readDate(value, timezone) : undefined;
    return typeof instant === 'string' ? instant : undefined;
  };
  const withSpellings = (value: Json): Json[] => {
    const instant = instantOf(value);
    return instant === undefined ? [value] : [value, ...spellingsOf(instant)];
  };

  switch (condition.op) {
    case 'eq':
      return { ...filter, condition: { op: 'in', values: withSpellings(condition.value) } };
    case 'in': {
      const values: Json[] = [];
      for (const value of condition.values) {
        values.push(...withSpellings(value));
        await pause(reading);
      }
      return { ...filter, condition: { op: 'in', values } };
    }
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte': {
      const instant = instantOf(condition.value);
      return instant === undefined ? filter : compareWithDate(path, condition.op, instant);
    }
    default:
      return filter;
  }
}
