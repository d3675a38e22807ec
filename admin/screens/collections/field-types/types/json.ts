import { JsonValue } from '../../record/controls/json-value.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const json: AdminFieldType = {
  label: 'JSON',
  settings: [],
  Control: JsonValue,
  filtersByLiteral: true,
};
