import { FieldError, type FieldType } from '../field-type.ts';

/** A time of day, with no date and no time zone. */
export const time: FieldType = {
  read: (value) =>
    typeof value === 'string' && /^(([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?)?$/.test(value)
      ? value
      : new FieldError('Must be a time, such as 09:30'),
  cellKind: 'time',
  jsonSchema: { type: 'string', examples: ['09:30'] },
  typescript: 'string',
};
