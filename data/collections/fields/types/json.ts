import type { Json } from '../../../json.ts';
import type { FieldType } from '../field-type.ts';

export const json: FieldType = {
  read: (value) => value,
  fromText(sent) {
    try {
      return JSON.parse(sent) as Json;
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
