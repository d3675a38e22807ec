import { FieldError, type FieldType } from '../field-type.ts';

/** One of the field's `options`. They are checked in `values.ts`, since a field of any type may list options. */
export const option: FieldType = {
  read: (value) => (typeof value === 'object' ? new FieldError('Must be one option') : value),
  cellKind: 'text',
  jsonSchema: { type: ['string', 'number', 'boolean'] },
  typescript: 'string | number',
};
