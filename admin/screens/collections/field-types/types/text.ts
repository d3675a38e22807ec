import { Text } from '../../record/controls/simple.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const text: AdminFieldType = {
  label: 'Text',
  settings: ['pattern', 'default', 'many', 'collate', 'multiline'],
  Control: Text,
  measures: 'text',
};
