import type { AdminFieldType } from '../field-type.ts';
import { floatNumber } from './float-number.ts';

export const money: AdminFieldType = {
  ...floatNumber,
  label: 'Money',
  // An amount with more than two decimals is shown in full.
  format: (value) =>
    typeof value === 'number' && value === Number(value.toFixed(2)) ? value.toFixed(2) : value,
  formControl: { input: 'type="number" step="0.01"' },
};
