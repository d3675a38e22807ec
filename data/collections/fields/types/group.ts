import { isJsonObject } from '../../../json.ts';
import { FieldError, type FieldType } from '../field-type.ts';
import { json } from './json.ts';

/** An object with `fields` of its own. With `many`, a list of them. */
export const group: FieldType = {
  ...json,
  read: (value) => (isJsonObject(value) ? value : new FieldError('Must be an object')),
  nests: 'fields',
  jsonSchema: { type: 'object' },
};
