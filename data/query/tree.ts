import type { Json, JsonScalar } from '../json.ts';

/** `tags.0` is `['tags', '0']`. No segment is empty, or holds a dot or a NUL, or begins with `$`. */
export type FieldPath = readonly string[];

/** Every node means what its namesake means in MongoDB. Dates are ISO strings by the time they get here. */
export type Filter =
  /** An empty `and` or `nor` matches everything, an empty `or` nothing. */
  { kind: 'and' | 'or' | 'nor'; filters: readonly Filter[] } | FieldFilter;

export interface FieldFilter {
  kind: 'field';
  path: FieldPath;
  condition: Condition;
  /** Set when a read hook added the condition. Stores ignore it. */
  isFromHook?: boolean;
}

export type Condition =
  | { op: 'eq'; value: Json }
  | { op: 'gt' | 'gte' | 'lt' | 'lte'; value: JsonScalar; date?: DateValue }
  /** `operands` is set if `values` were made from a list that has a `$date`. */
  | { op: 'in'; values: readonly Json[]; operands?: { plain: readonly Json[]; dates: readonly DateValue[] } }
  | { op: 'size'; size: number }
  | { op: 'exists' }
  /** RE2 accepts the pattern; flags are among `i`, `m` and `s`. */
  | { op: 'regex'; pattern: string; flags: string }
  /** `$elemMatch: {a: 1}`: one member of the array is an object that the filter matches. */
  | { op: 'memberMatches'; filter: Filter }
  /** `$elemMatch: {$gt: 1}`: one member of the array meets all of `required` and none of `forbidden`. */
  | { op: 'memberMeets'; required: readonly Condition[]; forbidden: readonly Condition[] };

/** A `$date`, kept beside a condition until its field's type says whether it is a day or an instant. Stores ignore it. */
export interface DateValue {
  /** The instant that it is in a field with no date type. */
  iso: string;
  /** As ISO text that has a time and an offset only if they were given. */
  text: string;
  /** For a word such as `$currentDate`: the day that it names in the site's time zone, as its midnight in UTC. */
  relative?: { day: number; isNow: boolean };
}

export interface SortKey {
  path: FieldPath;
  direction: 1 | -1;
  /**
   * Text sorts alphabetically in this language, and not by code point. A list sorts by its lowest member in both
   * directions, and objects tie.
   */
  collation?: string | undefined;
}

export const everything: Filter = { kind: 'and', filters: [] };

export function where(field: string, condition: Condition): Filter {
  return { kind: 'field', path: field.split('.'), condition };
}

export function equals(field: string, value: Json): Filter {
  return where(field, { op: 'eq', value });
}

export function allOf(...filters: Filter[]): Filter {
  return { kind: 'and', filters };
}

export function anyOf(...filters: Filter[]): Filter {
  return { kind: 'or', filters };
}

export function noneOf(...filters: Filter[]): Filter {
  return { kind: 'nor', filters };
}

export function orderBy(field: string, direction: 1 | -1 = 1): SortKey {
  return { path: field.split('.'), direction };
}

export function among(field: string, values: readonly Json[]): Filter {
  return where(field, { op: 'in', values });
}

/** The filters that must all hold. */
export function conjuncts(filter: Filter): Filter[] {
  return filter.kind === 'and' ? filter.filters.flatMap(conjuncts) : [filter];
}

export function fieldFiltersIn(filter: Filter): FieldFilter[] {
  return filter.kind === 'field' ? [filter] : filter.filters.flatMap(fieldFiltersIn);
}

export function pathsIn(filter: Filter): FieldPath[] {
  return filter.kind === 'field' ? [filter.path] : filter.filters.flatMap(pathsIn);
}

/** Every condition, with those inside `$elemMatch`. */
export function conditionsIn(filter: Filter): Condition[] {
  const within = (condition: Condition): Condition[] => {
    if (condition.op === 'memberMatches') return [condition, ...conditionsIn(condition.filter)];
    if (condition.op !== 'memberMeets') return [condition];
    return [condition, ...condition.required.flatMap(within), ...condition.forbidden.flatMap(within)];
  };
  return filter.kind === 'field' ? within(filter.condition) : filter.filters.flatMap(conditionsIn);
}

/** Matches a field that contains this text, ignoring case. */
export function containing(field: string, text: string): Filter {
  return where(field, { op: 'regex', pattern: literalPattern(text), flags: 'i' });
}

/** The pattern that matches just this text. */
export function literalPattern(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}
