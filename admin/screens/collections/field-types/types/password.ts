import { input } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const password: AdminFieldType = {
  label: 'Password',
  settings: [],
  Control: input({
    type: 'password',
    autoComplete: 'new-password',
    hint: 'Leave it empty to keep the password that is set.',
  }),
  formControl: { input: 'type="password"' },
  isSecret: true,
  isTopLevelOnly: true,
};
