import { fieldAt, fieldReader, textOf } from './values.ts';

/** How a page may call a lodash function. `lodashFunctions` is an allowlist: no other function can be called. */
export interface LodashSpec {
  /** Keeps lodash from following a path into a prototype, or compiling a pattern. */
  prepare?: (args: unknown[]) => unknown[];
  /** A lower bound on the result's bytes, for functions whose result can be far larger than their arguments. */
  sizeOf?: (args: unknown[]) => number;
  /** An upper bound on the result's items, for functions that can return more items than they receive. */
  itemsOf?: (args: unknown[]) => number;
  /** An estimate of the work, for functions whose time grows faster than their input. */
  stepsOf?: (args: unknown[]) => number;
  /** The function does not split a string into a list, so the limit on items does not apply to strings. */
  takesText?: boolean;
  isRandom?: boolean;
  /** Replaces a function that would read inherited properties. */
  replacement?: (...args: unknown[]) => unknown;
}

const STRINGS = `camelCase capitalize deburr endsWith escape escapeRegExp kebabCase lowerCase lowerFirst parseInt
  snakeCase startCase startsWith toLower toString toUpper truncate unescape upperCase
  upperFirst`;
const NUMBERS = `add ceil clamp divide floor inRange max mean min multiply round subtract sum toFinite toInteger
  toNumber toSafeInteger`;
const ARRAYS = `castArray chunk compact concat difference drop dropRight first flatten flattenDeep fromPairs head
  includes indexOf initial intersection last lastIndexOf nth size slice tail take takeRight toArray union uniq
  flattenDepth sortedIndex sortedIndexOf sortedLastIndex sortedLastIndexOf sortedUniq without xor zipObject`;
const LOOKUPS = `defaultTo eq gt gte has invert isArray isBoolean isEmpty isEqual isInteger isNil isNull isNumber
  isFinite isNaN isObject isString isUndefined keys lt lte toPairs values`;
const BY_FIELD = `countBy every filter find findIndex findLast findLastIndex flatMap groupBy keyBy map mapValues maxBy
  meanBy minBy partition reject some sumBy uniqBy`;

/** These only look at a text, or copy it. */
const WHOLE_TEXT =
  `castArray defaultTo endsWith eq escape escapeRegExp first get gt gte has head includes isArray
  isBoolean isEmpty isEqual isFinite isInteger isNaN isNil isNull isNumber isObject isString isUndefined last
  lowerFirst lt lte nth pad padEnd padStart parseInt repeat replace size split startsWith toLower toNumber toString
  toUpper trim trimEnd trimStart truncate unescape upperFirst capitalize deburr`.split(/\s+/);

export const BYTES_PER_MEMBER = 8;

const specsFor = (names: string, spec: LodashSpec = {}): [string, LodashSpec][] =>
  names.split(/\s+/).map((name) => [name, { ...spec, takesText: WHOLE_TEXT.includes(name) }]);

/** A name reads that field, `["name", value]` compares it, and an object is left to lodash to match. */
function iterateeOf(given: unknown): unknown {
  if (typeof given === 'string' || typeof given === 'number') return fieldReader(given);
  if (!Array.isArray(given)) return given;
  const read = fieldReader(given[0]);
  return (member: unknown) => read(member) === given[1];
}

function itemsOfRange([first, second, step]: unknown[]): number {
  const span = Math.abs(Number(second ?? 0) - Number(first));
  return span / (Math.abs(Number(step ?? 1)) || 1);
}

/** Lodash takes any object with a `length` for an array of that many members. */
export function lengthOf(value: unknown): number {
  const length = fieldAt(value, ['length']);
  return typeof length === 'number' && length > 0 ? length : 0;
}

/** Every row is filled up to the length of the longest. */
function cellsOf(rows: unknown): number {
  if (typeof rows !== 'object' || rows === null) return 0;
  const lengths = Object.values(rows).map(lengthOf);
  return lengths.length * lengths.reduce((a, b) => Math.max(a, b), 0);
}

function countPieces(text: string, separator: string): number {
  if (separator === '') return text.length;
  let count = 1;
  for (let at = text.indexOf(separator); at >= 0; at = text.indexOf(separator, at + separator.length))
    count++;
  return count;
}

/** Each `$&`, `` $` `` or `$'` in the replacement can repeat the whole text. */
function sizeOfReplace([text, , replacement]: unknown[]): number {
  return textOf(text).length * textOf(replacement).split(/\$[&`']/).length;
}

const fieldsIn = (names: unknown[]): unknown[] => names.flat();

export const lodashFunctions: ReadonlyMap<string, LodashSpec> = new Map([
  ...[STRINGS, NUMBERS, ARRAYS, LOOKUPS].flatMap((names) => specsFor(names)),
  ...specsFor('random sample sampleSize shuffle', { isRandom: true }),
  ...specsFor(BY_FIELD, { prepare: ([list, by, ...rest]) => [list, iterateeOf(by), ...rest] }),
  ...specsFor('sortBy', { prepare: ([list, ...by]) => [list, fieldsIn(by).map(fieldReader)] }),
  ...specsFor('orderBy', { prepare: ([list, by, order]) => [list, fieldsIn([by]).map(fieldReader), order] }),
  ...specsFor('words', { prepare: ([text]) => [text] }),
  ...specsFor('pad padEnd padStart', { sizeOf: ([, length]) => Number(length) }),
  ...specsFor('repeat', { sizeOf: ([text, times]) => textOf(text).length * Number(times) }),
  ...specsFor('range rangeRight', {
    prepare: (args) => args.map((end) => Number(end) || 0),
    sizeOf: (args) => itemsOfRange(args) * BYTES_PER_MEMBER,
    itemsOf: itemsOfRange,
  }),
  ...specsFor('zip', { itemsOf: cellsOf, stepsOf: cellsOf }),
  ...specsFor('unzip', { itemsOf: ([rows]) => cellsOf(rows), stepsOf: ([rows]) => cellsOf(rows) }),
  ...specsFor('split', {
    itemsOf: ([text, separator, most]) =>
      Math.min(
        Number(most ?? Infinity),
        separator === undefined ? 1 : countPieces(textOf(text), textOf(separator)),
      ),
  }),
  ...specsFor('trim trimEnd trimStart', {
    stepsOf: ([text, characters]) => lengthOf(text) * lengthOf(characters),
  }),
  ...specsFor('join', {
    sizeOf: ([list, glue]) => (Array.isArray(list) ? list.length * textOf(glue).length : 0),
  }),
  ...specsFor('replace', { sizeOf: sizeOfReplace }),
  ...specsFor('get', { replacement: (holder, path, fallback) => fieldReader(path)(holder) ?? fallback }),
  ...specsFor('at', {
    replacement: (holder, ...paths) => fieldsIn(paths).map((path) => fieldReader(path)(holder)),
  }),
  ...specsFor('pick', { replacement: (holder, ...names) => membersWhere(holder, names, true) }),
  ...specsFor('omit', { replacement: (holder, ...names) => membersWhere(holder, names, false) }),
]);

function membersWhere(holder: unknown, names: unknown[], isNamed: boolean): object {
  const named = new Set(fieldsIn(names));
  return Object.fromEntries(Object.entries(holder ?? {}).filter(([name]) => named.has(name) === isNamed));
}
