import { createContext, use, type ReactNode } from 'react';
import type { FieldProblem } from '../../../../data/errors.ts';
import type { JsonObject } from '../../../../data/json.ts';
import type { Collection } from '../collection.ts';
import type { FormFields } from './values.ts';

/** The fields of one object: a group's value, an item of a repeater, or a block. */
export interface NestedFields {
  fields: FormFields;
  value: JsonObject;
}

export interface FieldSetProps extends NestedFields {
  path: string;
  isReadOnly: boolean | undefined;
  onChange: (value: JsonObject) => void;
}

/** What a control at any depth may know about the form that it is in. */
interface RecordFormState {
  collection: Collection;
  /** Empty for a new record. */
  id: string;
  record: JsonObject;
  /** All that the last save was refused for. It is a new array after each refusal. */
  refusal: readonly FieldProblem[] | undefined;
  /** Those problems whose fields have not been changed since. */
  problems: FieldProblem[];
  /** These need the registry of field types, which imports the controls. Passing them down avoids an import cycle. */
  renderFields: (props: FieldSetProps) => ReactNode;
  renderSummary: (props: NestedFields) => ReactNode;
  renderThumbnail: (collection: Collection, record: JsonObject) => ReactNode;
}

export const RecordFormContext = createContext<RecordFormState | undefined>(undefined);

export const useRecordForm = (): RecordFormState => use(RecordFormContext) as RecordFormState;
