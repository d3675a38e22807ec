import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

/** A long number that would be rounded is sent as text, which the server refuses with its reason. */
function parse(text: string): number | string {
  const isRounded = /^-?\d{16}/.test(text) && String(Number(text)) !== text;
  return isRounded ? text : Number(text);
}

export const number: AdminFieldType = {
  label: 'Number',
  settings: ['default', 'many', 'autoincrement'],
  Control: input({ type: 'number', step: 'any', parse }),
  measures: 'number',
  filtersByLiteral: true,
  formControl: { input: 'type="number"' },
};
