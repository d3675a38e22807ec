import type { Json, JsonScalar } from '../../json.ts';
import type { Condition, FieldPath } from '../../query/tree.ts';
import { FALSE_KEY, keyOf, pathLiteral, TRUE_KEY } from './expressions.ts';

/** Binds a value, and gives its placeholder. */
type Bind = (value: string | number) => string;

const OPERATORS = { gt: '>', gte: '>=', lt: '<', lte: '<=' };

/**
 * Compiles a condition on a path that never held an array into SQL that an index can serve. NULL stands for false.
 * Returns undefined, with nothing bound, when SQL cannot express the condition.
 */
export function plainCondition(path: FieldPath, condition: Condition, bind: Bind): string | undefined {
  switch (condition.op) {
    case 'eq':
      return isScalar(condition.value) ? `${keyOf(path)} IS ${operand(condition.value, bind)}` : undefined;
    case 'in':
      return condition.values.every(isScalar) ? among(keyOf(path), condition.values, bind) : undefined;
    case 'exists':
      return `json_type(doc, ${pathLiteral(path)}) IS NOT NULL`;
    case 'regex':
      return undefined;
    case 'size':
    case 'memberMatches':
    case 'memberMeets':
      return 'FALSE';
    default:
      return range(keyOf(path), condition.op, condition.value, bind);
  }
}

function among(key: string, values: readonly JsonScalar[], bind: Bind): string {
  const listed = values.filter((value) => typeof value === 'string' || typeof value === 'number');
  const constants = [null, false, true].filter((value) => values.includes(value));
  const terms = constants.map((value) => `${key} IS ${operand(value, bind)}`);
  // One parameter for the list, so that one statement serves lists of every length.
  if (listed.length > 0)
    terms.push(`${key} IN (SELECT value FROM json_each(${bind(JSON.stringify(listed))}))`);
  return terms.length === 0 ? 'FALSE' : `(${terms.join(' OR ')})`;
}

/** A range holds values of its bound's type alone, so its open end is closed where that type ends. */
function range(key: string, op: keyof typeof OPERATORS, bound: JsonScalar, bind: Bind): string {
  if (bound === null) return op === 'gte' || op === 'lte' ? `${key} IS NULL` : 'FALSE';
  const comparison = `${key} ${OPERATORS[op]} ${operand(bound, bind)}`;
  if (typeof bound === 'boolean') return `(${comparison} AND ${key} >= ${FALSE_KEY})`;
  // The unary plus keeps this half from the planner, which might take it for the index in place of a tighter bound.
  const isLower = op === 'gt' || op === 'gte';
  if (typeof bound === 'number') return isLower ? `(${comparison} AND +${key} < '')` : comparison;
  return `(${comparison} AND +${key} ${isLower ? "< x''" : ">= ''"})`;
}

function operand(value: JsonScalar, bind: Bind): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? TRUE_KEY : FALSE_KEY;
  if (typeof value === 'string' || Number.isSafeInteger(value)) return bind(value);
  // SQLite reads the digits of 2^60 as an integer that no double equals: have it read both sides alike.
  return `(${bind(JSON.stringify(value))} ->> '$')`;
}

function isScalar(value: Json): value is JsonScalar {
  return typeof value !== 'object' || value === null;
}
