import { Option } from '../../record/controls/simple.tsx';
import { badges } from '../badges.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const option: AdminFieldType = {
  label: 'Choice',
  settings: ['options', 'default', 'many', 'collate'],
  Control: Option,
  editsStructures: ({ many }) => many === true,
  Cell: badges('neutral'),
  formControl: 'select',
};
