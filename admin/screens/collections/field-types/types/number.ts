import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const number: AdminFieldType = {
  label: 'Number',
  settings: ['default', 'many', 'autoincrement'],
  Control: input({ type: 'number', step: 'any', parse: Number }),
  filtersByLiteral: true,
  formControl: { input: 'type="number"' },
};
