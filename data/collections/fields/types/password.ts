import type { FieldType } from '../field-type.ts';
import { text } from './text.ts';

export const password: FieldType = {
  ...text,
  checkSettings(field) {
    if (field.unique === true || field.default !== undefined) {
      return 'A password field takes neither "unique" nor "default".';
    }
    return field.many ? 'A password field does not take "many".' : undefined;
  },
  isSecret: true,
  jsonSchema: { type: 'string', format: 'password', writeOnly: true },
};
