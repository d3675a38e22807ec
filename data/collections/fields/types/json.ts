import { parseExactJson } from '../../../text/numbers.ts';
import type { FieldType } from '../field-type.ts';

export const json: FieldType = {
  read: (value) => value,
  fromText(sent) {
    try {
      return parseExactJson(sent);
    } catch {
      // Text that is not JSON is stored as a string.
      return sent;
    }
  },
  parsesJson: true,
  cellKind: 'literal',
  jsonSchema: {},
  typescript: 'unknown',
};
