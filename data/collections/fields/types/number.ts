import { FieldError, type FieldType } from '../field-type.ts';

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d{1,2})?$/i;

export const number: FieldType = {
  read: (value) => (typeof value === 'number' ? value : new FieldError('Must be a number')),
  canAutoincrement: true,
  fromText(sent) {
    const text = sent.trim();
    return text.length < 100 && DECIMAL.test(text) ? Number(text) : sent;
  },
  cellKind: 'number',
  jsonSchema: { type: 'number' },
  typescript: 'number',
};
