import { FieldError, type FieldType } from '../field-type.ts';

export const text: FieldType = {
  read: (value) => (typeof value === 'string' ? value : new FieldError('Must be text')),
  cellKind: 'text',
  jsonSchema: { type: 'string' },
  typescript: 'string',
};
