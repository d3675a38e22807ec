import { Bool } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const bool: AdminFieldType = {
  label: 'Yes or no',
  settings: ['default'],
  Control: Bool,
  filtersByLiteral: true,
  formControl: { input: 'type="checkbox" value="true"' },
};
