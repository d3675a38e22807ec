import { isJsonObject } from '../../../json.ts';
import { FieldError, type FieldType } from '../field-type.ts';

export const MALFORMED_ITEM = 'This cannot be saved as it is. Remove it, and add it again.';

/** An object with `fields` of its own. With `many`, a list of them. */
export const group: FieldType = {
  read: (value) =>
    isJsonObject(value) ? value : new FieldError('Must be an object', 'TYPE', MALFORMED_ITEM),
  nests: 'fields',
  cellKind: 'literal',
  jsonSchema: { type: 'object' },
  typescript: 'object',
};
