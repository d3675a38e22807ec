import { LookupCell } from '../../lookup-cell.tsx';
import { Lookup } from '../../record/controls/lookup.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const lookup: AdminFieldType = {
  label: 'Lookup',
  settings: ['collection', 'many', 'onDelete'],
  Control: Lookup,
  editsStructures: () => true,
  Cell: LookupCell,
  holdsRecords: true,
};
