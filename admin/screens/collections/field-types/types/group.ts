import { counted } from '../../../../ui/format.ts';
import { Group } from '../../record/controls/group.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const group: AdminFieldType = {
  label: 'Group',
  settings: ['many'],
  Control: Group,
  Cell: ({ values, field }) => (field?.many ? countOf(values, 'item') : 'Filled in'),
  nests: 'fields',
};

/** The server sends a table only the first ten items of a list. */
export function countOf({ length }: unknown[], noun: string): string {
  return length < 10 ? counted(length, noun) : `10 or more ${noun}s`;
}
