import type { Json } from '../../json.ts';
import type { CompileRegex } from '../../query/pattern.ts';
import type { FieldPath, Filter, SortKey } from '../../query/tree.ts';
import type { Selection } from '../contract.ts';
import { matcherOf } from '../semantics/matcher.ts';
import { totalOrder } from '../semantics/order.ts';
import { sortBytes } from '../semantics/sort-bytes.ts';
import { isCollated, storedKeyName } from '../semantics/sort-keys.ts';
import type { TableInfo } from './catalog.ts';
import { plainCondition } from './conditions.ts';
import type { Query } from './connection.ts';
import { orderTerm, pathLiteral } from './expressions.ts';
import { SHAPE, shapeAt } from './shapes.ts';

export interface Read extends Selection {
  column: 'doc' | 'id' | 'count(*)' | 'total(octet_length(doc))';
}

/** SQLite refuses an expression that is 1,000 deep, and a chain of ANDs is as deep as it is long. */
const MAX_SQL_TERMS = 400;
const MAX_SQL_SORT_KEYS = 32;

export function compile(
  { sqlName, shapes, sortColumns }: TableInfo,
  read: Read,
  compileRegex: CompileRegex,
): Query {
  const parameters: Query['parameters'] = [];
  const callbacks: Query['callbacks'] = [];

  function bind(value: string | number): string {
    parameters.push(value);
    return '?';
  }

  /** With a `path`, only the field in which it starts is parsed. */
  function evaluate(path: FieldPath | undefined, callback: (document: Json) => number | Buffer): string {
    const field = path?.[0];
    callbacks.push((json) => {
      if (json === null) return callback({});
      const value = JSON.parse(json) as Json;
      return callback(field === undefined ? value : { [field]: value });
    });
    return `evaluate(${callbacks.length - 1}, ${field === undefined ? 'doc' : `doc -> ${pathLiteral([field])}`})`;
  }

  function matching(filter: Filter, path?: FieldPath): string {
    const matches = matcherOf(filter, compileRegex);
    return evaluate(path, (document) => Number(matches(document)));
  }

  function where(filter: Filter): string {
    if (filter.kind === 'field') {
      const { path, condition } = filter;
      const plain = shapeAt(shapes, path) === SHAPE.array ? undefined : plainCondition(path, condition, bind);
      return plain ?? matching(filter, path);
    }
    const terms = filter.filters.map(where);
    if (terms.length === 0) return filter.kind === 'or' ? 'FALSE' : 'TRUE';
    const joined = `(${terms.join(filter.kind === 'and' ? ' AND ' : ' OR ')})`;
    return filter.kind === 'nor' ? `(${joined} IS NOT TRUE)` : joined;
  }

  function isSortableInSql(key: SortKey): boolean {
    if (isCollated(key)) return sortColumns.get(storedKeyName(key))?.isFilled === true;
    return shapeAt(shapes, key.path) === SHAPE.scalar;
  }

  function orderBy(keys: SortKey[]): string {
    const firstHard = keys
      .slice(0, -1)
      .findIndex((key, at) => at >= MAX_SQL_SORT_KEYS || !isSortableInSql(key));
    if (firstHard === -1) return keys.map(orderTerm).join(', ');
    const hard = keys.slice(firstHard, -1);
    const bytes = evaluate(hard.length === 1 ? hard[0]?.path : undefined, (document) =>
      sortBytes(document, hard),
    );
    return [...keys.slice(0, firstHard).map(orderTerm), bytes, ...keys.slice(-1).map(orderTerm)].join(', ');
  }

  const { column, filter, sort, skip = 0, limit = -1 } = read;
  const condition = termsIn(filter) > MAX_SQL_TERMS ? matching(filter) : where(filter);
  if (column === 'count(*)' && condition === 'TRUE') {
    return { sql: `SELECT count(*) FROM ${sqlName}`, parameters, callbacks, countsWholeTable: true };
  }
  let sql = `SELECT ${column} FROM ${sqlName} WHERE in_time() AND ${condition}`;
  if (column === 'doc' || column === 'id') {
    // A bare `LIMIT ?` would have SQLite plan the statement anew each time that it is bound.
    sql += ` ORDER BY ${orderBy(totalOrder(sort))} LIMIT CAST(${bind(limit)} AS INT) OFFSET CAST(${bind(skip)} AS INT)`;
  }
  return { sql, parameters, callbacks };
}

function termsIn(filter: Filter): number {
  return filter.kind === 'field' ? 1 : filter.filters.reduce((sum, part) => sum + termsIn(part), 1);
}
