import type { FieldType } from '../field-type.ts';
import { text } from './text.ts';

export const markdown: FieldType = {
  ...text,
  markup: 'markdown',
  jsonSchema: { type: 'string', contentMediaType: 'text/markdown' },
};
