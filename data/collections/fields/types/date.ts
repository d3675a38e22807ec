import type { FieldType } from '../field-type.ts';
import { datetime, dayAsMidnight } from './datetime.ts';

/** A calendar day, stored as its midnight in UTC. */
export const date: FieldType = {
  ...datetime,
  temporal: 'day',
  // A cell at local midnight means the day that was written, whatever the site's time zone.
  fromCell: (parsed) =>
    typeof parsed === 'string' ? dayAsMidnight(parsed.replace(/T00:00:00(\.000)?$/, '')) : parsed,
};
