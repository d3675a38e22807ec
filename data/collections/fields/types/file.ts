import type { FieldType } from '../field-type.ts';
import { reference } from './reference.ts';

export const file: FieldType = {
  ...reference,
  references: 'files',
  toText: (id, { describeFile }) => (typeof id === 'string' ? describeFile(id) : undefined),
};
