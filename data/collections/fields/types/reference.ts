import { ID_PATTERN } from '../../../ids.ts';
import { isJsonObject, type Json } from '../../../json.ts';
import { FieldError, type FieldType } from '../field-type.ts';

/** What the types that store ids have in common. It is not a type that a definition can name. */
export const reference = {
  read(value) {
    const id = isJsonObject(value) ? value._id : value;
    return typeof id === 'string' && id !== ''
      ? id
      : new FieldError('Must be an id, or an object with an _id', 'TYPE', 'Choose this again from the list.');
  },
  isUnsearchable: true,
  cellKind: 'id',
  /** Ids are exported as a comma-separated list, which people can read and edit. */
  toCell(stored): Json {
    if (!Array.isArray(stored) || stored.length === 0) return stored;
    const ids = stored.filter((id): id is string => typeof id === 'string' && ID_PATTERN.test(id));
    return ids.length === stored.length ? ids.join(',') : stored;
  },
  jsonSchema: { type: 'string' },
  typescript: 'string',
} satisfies FieldType;
