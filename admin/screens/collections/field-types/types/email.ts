import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { text } from './text.ts';

export const email: AdminFieldType = {
  ...text,
  label: 'Email',
  settings: ['pattern', 'default', 'many', 'collate'],
  Control: input({ type: 'email' }),
  formControl: { input: 'type="email"' },
};
