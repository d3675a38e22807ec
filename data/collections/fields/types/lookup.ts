import type { FieldType } from '../field-type.ts';
import { reference } from './reference.ts';

/** A relation to records of the field's `collection`. It is stored as ids, which a read expands into the records. */
export const lookup: FieldType = {
  ...reference,
  checkSettings: ({ collection }) =>
    collection ? undefined : 'A lookup needs the "collection" that it points to.',
  references: 'records',
  toCell: (stored) => (Array.isArray(stored) && stored.length === 0 ? undefined : reference.toCell(stored)),
  jsonSchema: {
    anyOf: [
      { type: 'string' },
      { type: 'object', properties: { _id: { type: 'string' } }, required: ['_id'] },
    ],
  },
};
