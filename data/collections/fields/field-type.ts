import type { FieldProblem } from '../../errors.ts';
import type { Json, JsonObject, JsonScalar } from '../../json.ts';
import type { DateValue, FieldPath, Filter } from '../../query/tree.ts';
import type { FieldSettings } from './settings.ts';

/**
 * All that the server knows about one type of field. Each module in `types/` exports one, and `registry.ts` lists
 * them. The functions handle a single value: lists (`many`), `null`, `pattern` and `options` are handled for all
 * types in `values.ts`. Worker threads load these modules too, so they keep no state and do no I/O.
 */
export interface FieldType {
  // Validation and storage

  /** Validates a value from any source, and returns the form in which it is stored. */
  read: (value: Json, timezone: string, field: FieldSettings) => Json | FieldError;
  /** Says what is wrong with a definition of such a field, if anything. */
  checkSettings?: (field: FieldSettings) => string | undefined;
  /** A field of this type may set `autoincrement`. */
  canAutoincrement?: boolean;
  /** In a `unique` field, values that differ only in case are the same. Each is still stored as it was sent. */
  ignoresCase?: boolean;
  /** `read` is slow enough that a long list of values is validated on a worker thread. */
  isSlowToRead?: boolean;
  /** The value is hashed before it is stored, and is never returned, exported, mailed or logged. */
  isSecret?: boolean;
  /** The field stores the ids of records in another collection, or of uploaded files. */
  references?: 'records' | 'files';
  /** The field stores nothing, and stands for the records that have this record as their parent. */
  hasChildren?: boolean;
  /** The value holds fields of its own, which this key of the definition declares. `walk.ts` visits them. */
  nests?: 'fields' | 'blocks';
  /** The fields of a type that nests the same ones in every definition. */
  fixedFields?: Record<string, FieldSettings>;
  /** What editors call a field that has no `label`, in place of its name. */
  defaultLabel?: string;
  /** The value overrides what search engines are told about the record. */
  overridesSeo?: boolean;
  /** The value is unique, and is made from the field that `from` names when it is left empty. */
  isSlug?: boolean;
  /** Pages print the value as markup, so it is sanitized when an editor writes it. */
  markup?: MarkupLanguage;
  /** The value is a calendar day or an instant, stored as an ISO string. */
  temporal?: 'day' | 'instant';
  /** The text that a `$date` stands for, in a write or a query. If omitted, it is an instant in UTC. */
  fromDate?: (date: DateValue) => string;

  // Forms

  /** Converts a form's text. Text that cannot be converted is returned as it is, for `read` to refuse. */
  fromText?: (text: string, field: FieldSettings) => Json;
  /** `fromText` parses JSON, so the text counts towards the limits on JSON in a request. */
  parsesJson?: boolean;
  /** A form sends nothing when the box is not ticked, which means false. */
  isCheckbox?: boolean;
  /** Says why an uploaded file of this media type is refused, if it is. */
  checkUpload?: (mediaType: string) => string | undefined;
  /** A form's notification mail may use the value as its Reply-To address. */
  isReplyAddress?: boolean;
  /** Displays a value as plain text. Returns undefined for the default: text as it is, and anything else as JSON. */
  toText?: (value: Json, context: DisplayContext) => string | undefined;

  // Queries

  /** Omitted where a query's value is compared with the stored value as it is. */
  comparison?: Comparison;
  /** Keyword search skips the field. */
  isUnsearchable?: boolean;

  // Import and export

  /** Which of the import's parsers reads a cell. If omitted, the column's contents decide. */
  cellKind?: CellKind;
  /** Adjusts what that parser returned, before `read` validates it. */
  fromCell?: (parsed: Json) => Json;
  /** Turns the field's whole stored value into a spreadsheet cell. Undefined is an empty cell. */
  toCell?: (stored: Json) => Json | undefined;

  // Generated descriptions of the API

  /** The JSON Schema of one value, for OpenAPI. */
  jsonSchema: JsonObject;
  /** The JSON Schema of one value in a request, where a request may send more forms than a response has. */
  inputJsonSchema?: JsonObject;
  /** The TypeScript type of one stored value. */
  typescript: string;
}

export type MarkupLanguage = 'html' | 'markdown';

/** A field's error, with the sentence for an editor where the API's own would not do. */
export interface Problem extends FieldProblem {
  advice?: string | undefined;
}

/** Why a field cannot take a value. */
export class FieldError {
  readonly message: FieldProblem['message'];
  readonly advice: string | undefined;
  /** For a group or blocks: every error, by its path from the field, and the value as far as it could be converted. */
  nested?: { problems: Problem[]; value: Json } | undefined;

  constructor(sentence: string, code = 'TYPE', advice?: string) {
    this.message = [sentence, code];
    this.advice = advice;
  }

  at(field: string): Problem {
    return { field, message: this.message, advice: this.advice };
  }
}

/** Translates a value in a query into conditions on stored values. */
interface Comparison {
  /** The stored values that count as equal to `value`. */
  equivalents: (value: Json, timezone: string) => Json[];
  /** The filter for one bound of a range, or undefined to compare the value as it is. */
  range: (path: FieldPath, bound: RangeBound, timezone: string) => Filter | undefined;
  /** One bound as a single condition, which is how each member of a list is compared. */
  memberBound?: (bound: RangeBound, timezone: string) => RangeBound;
  /** The filter that replaces `equivalents` where a whole range of stored values is equal, as in a day. */
  span?: (path: FieldPath, values: readonly Json[], timezone: string) => Filter | undefined;
}

export interface RangeBound {
  op: 'gt' | 'gte' | 'lt' | 'lte';
  value: JsonScalar;
}

export interface DisplayContext {
  timezone: string;
  locale: string;
  /** Describes the uploaded file with this id, if there is one. */
  describeFile: (id: string) => string | undefined;
}

/** How an imported column's text is parsed. `literal` is any mix of numbers, booleans and JSON. */
export type CellKind = 'text' | 'number' | 'bool' | 'date' | 'time' | 'id' | 'literal';
