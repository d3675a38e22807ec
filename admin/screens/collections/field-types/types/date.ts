import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const date: AdminFieldType = {
  label: 'Date',
  settings: ['default', 'many'],
  Control: input({ type: 'date', format: dayOf }),
  format: dayOf,
  filterHint: 'Write a date as 2025-12-31.',
  formControl: { input: 'type="date"' },
};

function dayOf(stored: string | number): string {
  return String(stored).slice(0, 10);
}
