import type { ComponentType } from 'react';
import type { Field } from '../../../../data/collections/definition.ts';
import type { Json } from '../../../../data/json.ts';
import type { Control } from '../record/controls/control.ts';

/** The keys of a field's definition that only some types have. */
type Setting =
  | 'options'
  | 'collection'
  | 'pattern'
  | 'default'
  | 'many'
  | 'autoincrement'
  | 'collate'
  | 'onDelete'
  | 'multiline'
  | 'from';

/** All that the admin knows about one type of field. Each module in `types/` exports one. */
export interface AdminFieldType {
  /** The type's name in the schema editor. */
  label: string;
  /** The settings that the schema editor offers for this type. */
  settings: readonly Setting[];

  /** Edits the value in a record's form. */
  Control: Control;
  /** Whether the control can edit an array or an object. If not, `choose-control.ts` finds another. */
  editsStructures?: (field: Field) => boolean;

  /** Shows the whole value in a table. It is never given an empty one. */
  Cell?: ComponentType<CellProps>;
  /** Formats a single string or number in a table, for a type with no `Cell`. */
  format?: (value: string | number) => string | number;

  /** In a filter, `42` and `true` mean a number and a boolean, and not text. */
  filtersByLiteral?: boolean;
  /** Shown below the value in the filter dialog. */
  filterHint?: string;

  /** The control in the HTML that is offered for a public form: an element, or the attributes of an `<input>`. */
  formControl?: 'select' | 'textarea' | { input: string };

  /** The server never returns the value, and the browser never keeps it in an unsaved edit. */
  isSecret?: boolean;
  /** The value is the ids of uploaded files. */
  holdsFiles?: boolean;
  /** Those files are images, so the first can stand for the record. */
  holdsImages?: boolean;
  /** The value is the ids of records in the field's `collection`. */
  holdsRecords?: boolean;
  /** The value holds fields of its own, which this key of the definition declares. */
  nests?: 'fields' | 'blocks';
  /** Those fields are the type's own, so a definition does not declare them. */
  hasFixedFields?: boolean;
  /** What `min` and `max` limit in a single value: a number, a text's length, or its length without the tags. */
  measures?: 'number' | 'text' | 'html';
  /** The type cannot be used inside a group or a block. */
  isTopLevelOnly?: boolean;
  /** The field has no value, and stands for the records that have this record as their parent. */
  hasChildren?: boolean;
}

export interface CellProps {
  /** The value as a list, even if the field takes only one. */
  values: Json[];
  field?: Field | undefined;
}
