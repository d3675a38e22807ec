import { isJsonObject } from '../../../json.ts';
import { FieldError, type FieldType } from '../field-type.ts';
import { group, MALFORMED_ITEM } from './group.ts';

/** A list of objects, each with the fields of the block that its `_type` names. */
export const blocks: FieldType = {
  ...group,
  read: (value) =>
    isJsonObject(value) && typeof value._type === 'string'
      ? value
      : new FieldError('Must be an object with a _type', 'TYPE', MALFORMED_ITEM),
  nests: 'blocks',
};
