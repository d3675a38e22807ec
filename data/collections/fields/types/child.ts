import { FieldError, type FieldType } from '../field-type.ts';

/** The records of the field's `collection` that were created below this record. */
export const child: FieldType = {
  read: () =>
    new FieldError(
      'Children are posted to their own address, below the record',
      'TYPE',
      'Save first, and then add these.',
    ),
  checkSettings: (field) =>
    field.unique === true || field.default !== undefined
      ? 'A child field takes neither "unique" nor "default".'
      : undefined,
  hasChildren: true,
  cellKind: 'literal',
  jsonSchema: { type: 'object' },
  typescript: 'never',
};
