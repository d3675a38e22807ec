import type { AdminFieldType } from '../field-type.ts';
import { number } from './number.ts';

export const floatNumber: AdminFieldType = {
  ...number,
  label: 'Decimal number',
  settings: ['default', 'many'],
  formControl: { input: 'type="number" step="any"' },
};
