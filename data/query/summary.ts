import { AppError } from '../errors.ts';
import type { Json, JsonObject } from '../json.ts';
import { parseFieldPath } from './field-path.ts';
import type { FieldPath } from './tree.ts';

const FUNCTIONS = ['SUM', 'AVG', 'COUNT', 'MIN', 'MAX'] as const;
const DATE_FORMATS = new Map(Object.entries({ YEAR: 'YYYY', MONTH: 'M', DAY: 'D', HOUR: 'H', SEC: 's' }));
const MAX_GROUP_KEYS = 4;
const MAX_AGGREGATES = 32;
const MAX_FORMAT_LENGTH = 64;

export interface GroupKey {
  path: FieldPath;
  /** A moment format, when the field is read as a date. */
  dateFormat?: string;
}

export interface Aggregate {
  /** The aggregate's key in the result, such as `SUM price`. */
  label: string;
  function: (typeof FUNCTIONS)[number];
  /** Empty for COUNT, where what follows the colon is only a name. */
  path: FieldPath;
}

export interface Grouping {
  kind: 'groups';
  keys: GroupKey[];
  aggregates: Aggregate[];
  hasGrandTotal: boolean;
}

/** A request for groups, aggregates or distinct values in place of a list of records. */
export type Summary = Grouping | { kind: 'distinct'; path: FieldPath };

export function parseSummary(distinct: Json | undefined, hints: JsonObject): Summary | undefined {
  const keys = textsOf(hints, '$groupby', MAX_GROUP_KEYS).map(parseGroupKey);
  const aggregates = textsOf(hints, '$aggregate', MAX_AGGREGATES).map(parseAggregate);
  const isGrouped = keys.length + aggregates.length > 0;
  if (distinct === undefined) {
    const hasGrandTotal = isOn(hints['$aggregate-grand-total']);
    return isGrouped ? { kind: 'groups', keys, aggregates, hasGrandTotal } : undefined;
  }
  if (typeof distinct !== 'string') throw new AppError(400, '$distinct takes the name of a field.');
  if (isGrouped) throw new AppError(400, '$distinct cannot stand beside $groupby or $aggregate.');
  return { kind: 'distinct', path: parseFieldPath(distinct) };
}

export function pathsOfSummary(summary: Summary | undefined): FieldPath[] {
  if (summary?.kind !== 'groups') return summary ? [summary.path] : [];
  return [...summary.keys, ...summary.aggregates].map(({ path }) => path).filter((path) => path.length > 0);
}

export function isOn(value: Json | undefined): boolean {
  return value === true || value === 'true' || value === 1;
}

function textsOf(hints: JsonObject, hint: string, max: number): string[] {
  const texts = [hints[hint] ?? []].flat();
  if (texts.length <= max && texts.every((text) => typeof text === 'string')) return texts;
  throw new AppError(400, `${hint} takes an array of up to ${max} strings.`);
}

function parseGroupKey(text: string): GroupKey {
  if (!text.startsWith('$')) return { path: parseFieldPath(text) };
  // A format may hold colons too.
  const colon = text.lastIndexOf(':');
  const part = text.slice(1, Math.max(colon, 1));
  const dateFormat = part.startsWith('DATE.') ? part.slice('DATE.'.length) : DATE_FORMATS.get(part);
  if (dateFormat && dateFormat.length <= MAX_FORMAT_LENGTH) {
    return { path: parseFieldPath(text.slice(colon + 1)), dateFormat };
  }
  const choices = [...DATE_FORMATS.keys(), 'DATE.format'].map((name) => `$${name}:field`).join(', ');
  throw new AppError(400, `$groupby takes a field or one of ${choices}, not "${text}".`);
}

function parseAggregate(text: string): Aggregate {
  const [name = '', ...rest] = text.split(':');
  const field = rest.join(':');
  const known = FUNCTIONS.find((candidate) => candidate === name.toUpperCase());
  if (!known || (field === '' && known !== 'COUNT')) {
    const choices = FUNCTIONS.map((choice) => `${choice}:field`).join(', ');
    throw new AppError(400, `$aggregate takes one of ${choices}, not "${text}".`);
  }
  return {
    label: `${known} ${field}`,
    function: known,
    path: known === 'COUNT' ? [] : parseFieldPath(field),
  };
}
