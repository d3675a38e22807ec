import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const time: AdminFieldType = {
  label: 'Time',
  settings: ['default', 'many'],
  Control: input({ type: 'time' }),
  formControl: { input: 'type="time"' },
};
