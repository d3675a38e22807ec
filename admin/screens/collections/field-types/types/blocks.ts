import { Repeater } from '../../record/controls/repeater.tsx';
import type { AdminFieldType } from '../field-type.ts';
import { countOf } from './group.ts';

export const blocks: AdminFieldType = {
  label: 'Blocks',
  settings: [],
  Control: Repeater,
  Cell: ({ values }) => countOf(values, 'block'),
  nests: 'blocks',
};
