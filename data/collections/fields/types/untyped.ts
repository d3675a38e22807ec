import type { FieldType } from '../field-type.ts';
import { file } from './file.ts';

/** A field with no `type`, or one that its collection does not declare. It takes any JSON value. */
export const untyped: FieldType = {
  read: (value) => value,
  // A form that declares no fields accepts uploads under any name.
  toText: file.toText,
  jsonSchema: {},
  typescript: 'unknown',
};
