import { counted } from '../../../../ui/format.ts';
import { lazyControl } from '../../record/controls/lazy-control.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const file: AdminFieldType = {
  label: 'File',
  settings: ['many'],
  Control: lazyControl(async () => (await import('../../record/controls/files.tsx')).Files),
  editsStructures: () => true,
  Cell: ({ values }) => counted(values.length, 'file'),
  formControl: { input: 'type="file"' },
  holdsFiles: true,
};
