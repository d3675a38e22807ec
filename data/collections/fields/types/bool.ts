import { FieldError, type FieldType } from '../field-type.ts';

export const bool: FieldType = {
  read: (value) => (typeof value === 'boolean' ? value : new FieldError('Must be true or false')),
  fromText(sent) {
    const text = sent.trim();
    if (/^(on|true|yes|1)$/i.test(text)) return true;
    return /^(off|false|no|0)$/i.test(text) ? false : sent;
  },
  isCheckbox: true,
  cellKind: 'bool',
  jsonSchema: { type: 'boolean' },
  typescript: 'boolean',
};
