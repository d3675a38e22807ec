import { JsonValue } from '../../record/controls/json-value.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const child: AdminFieldType = {
  label: 'Children',
  settings: ['collection'],
  Control: JsonValue,
  hasChildren: true,
  isTopLevelOnly: true,
};
