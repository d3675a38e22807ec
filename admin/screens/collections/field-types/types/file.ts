import { counted } from '../../../../ui/format.ts';
import { Files } from '../../record/controls/files.tsx';
import type { AdminFieldType } from '../field-type.ts';

export const file: AdminFieldType = {
  label: 'File',
  settings: ['many'],
  Control: Files,
  editsStructures: () => true,
  Cell: ({ values }) => counted(values.length, 'file'),
  formControl: { input: 'type="file"' },
  holdsFiles: true,
};
