import type { FieldPath, SortKey } from '../../query/tree.ts';
import { isIdPath } from '../semantics/order.ts';
import { isCollated, storedKeyName } from '../semantics/sort-keys.ts';

export const FALSE_KEY = "x'02'";
export const TRUE_KEY = "x'03'";

/**
 * A path has to be a literal, or SQLite would not match it to an index. Every character but a letter, a digit
 * and `_` is written as a `\u` escape, so none can end the label or the literal.
 */
export function pathLiteral(path: FieldPath): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'$${path.map((segment) => `."${segment.replace(/\W/g, escape)}"`).join('')}'`;
}

/**
 * A field as one SQL value. SQLite orders NULL, numbers, text, blobs; MongoDB orders null, numbers, text, objects,
 * booleans. With the last two as blobs the orders agree, and `true` is not 1.
 */
export function keyOf(path: FieldPath): string {
  if (isIdPath(path)) return 'id';
  const literal = pathLiteral(path);
  return `(CASE json_type(doc, ${literal}) WHEN 'object' THEN x'01' WHEN 'false' THEN ${FALSE_KEY} WHEN 'true' THEN ${TRUE_KEY} ELSE doc ->> ${literal} END)`;
}

/** The same text serves an index and an ORDER BY. */
export function orderTerm(key: SortKey): string {
  const value = isCollated(key) ? storedKeyName(key) : keyOf(key.path);
  return key.direction === 1 ? value : `${value} DESC`;
}
