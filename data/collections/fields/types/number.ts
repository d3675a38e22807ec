import { isDecimal, losesDigits } from '../../../text/numbers.ts';
import { FieldError, type FieldType } from '../field-type.ts';

export const number: FieldType = {
  read(value) {
    if (typeof value === 'number') return value;
    // Every reader leaves such a number as text, so that it is refused here.
    const isInexact = typeof value === 'string' && isDecimal(value.trim()) && losesDigits(value.trim());
    return new FieldError(isInexact ? 'Must be a number of up to 15 digits' : 'Must be a number');
  },
  canAutoincrement: true,
  fromText(sent) {
    const text = sent.trim();
    return isDecimal(text) && !losesDigits(text) ? Number(text) : sent;
  },
  cellKind: 'number',
  jsonSchema: { type: 'number' },
  typescript: 'number',
};
