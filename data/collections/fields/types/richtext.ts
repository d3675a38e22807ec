import type { FieldType } from '../field-type.ts';
import { text } from './text.ts';

/** HTML. */
export const richtext: FieldType = {
  ...text,
  markup: 'html',
  jsonSchema: { type: 'string', contentMediaType: 'text/html' },
};
