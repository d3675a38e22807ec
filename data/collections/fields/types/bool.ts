import { readBoolean } from '../../../text/booleans.ts';
import { FieldError, type FieldType } from '../field-type.ts';

export const bool: FieldType = {
  read: (value) =>
    typeof value === 'boolean' ? value : new FieldError('Must be true or false', 'TYPE', 'Choose yes or no.'),
  fromText: (sent) => readBoolean(sent) ?? sent,
  isCheckbox: true,
  cellKind: 'bool',
  jsonSchema: { type: 'boolean' },
  typescript: 'boolean',
};
