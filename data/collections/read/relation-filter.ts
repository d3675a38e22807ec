import { isJsonObject, type Json } from '../../json.ts';
import { isPosition, parseFieldPath } from '../../query/field-path.ts';
import {
  allOf,
  anyOf,
  noneOf,
  type Condition,
  type FieldFilter,
  type FieldPath,
  type Filter,
} from '../../query/tree.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';

const on = (path: FieldPath, condition: Condition): Filter => ({ kind: 'field', path, condition });

/**
 * Callers see a lookup as an array of records, but it is stored as an id or an array of ids. This rewrites a condition
 * on the first as one on the second. `idsWhere` queries the related collection.
 */
export async function relationFilter(
  { path: [name = '', ...rest], condition }: FieldFilter,
  isMany: boolean,
  idsWhere: (filter: Filter) => Promise<string[]>,
): Promise<Filter> {
  const hasPosition = isPosition(rest[0] ?? '');
  const below = hasPosition ? rest.slice(1) : rest;
  const stored = hasPosition && (isMany || rest[0] !== '0') ? [name, rest[0] ?? ''] : [name];
  const isEmpty =
    stored.length > 1
      ? noneOf(on(stored, { op: 'exists' }))
      : anyOf(on(stored, { op: 'eq', value: null }), on(stored, { op: 'size', size: 0 }));
  const pointsTo = async (filter: Filter): Promise<Filter> =>
    on(stored, { op: 'in', values: await idsWhere(filter) });

  if (below.length === 1 && below[0] === '_id') {
    return condition.op === 'exists' ? noneOf(isEmpty) : on(stored, condition);
  }
  if (below.length > 0) {
    const inner = on(below, condition);
    // No pattern is tried on a missing field, so none is compiled.
    const matchesNothing = matcherOf(inner, () => () => false)({});
    return anyOf(await pointsTo(inner), ...(matchesNothing ? [isEmpty] : []));
  }

  async function equalTo(value: Json): Promise<Filter> {
    if (value === null || (Array.isArray(value) && value.length === 0)) return isEmpty;
    if (Array.isArray(value)) return allOf(...(await Promise.all(value.map(equalTo))), sized(value.length));
    if (!isJsonObject(value)) return on(stored, { op: 'eq', value });
    if (value._id !== undefined) return on(stored, { op: 'eq', value: value._id });
    const fields = Object.entries(value);
    return pointsTo(
      allOf(...fields.map(([key, wanted]) => on(parseFieldPath(key), { op: 'eq', value: wanted }))),
    );
  }

  function sized(size: number): Filter {
    if (size === 0) return isEmpty;
    return size === 1 && !isMany ? noneOf(isEmpty) : on(stored, { op: 'size', size });
  }

  switch (condition.op) {
    case 'eq':
      return equalTo(condition.value);
    case 'in':
      if (condition.values.every((value) => typeof value === 'string')) return on(stored, condition);
      return anyOf(...(await Promise.all(condition.values.map(equalTo))));
    case 'size':
      return sized(condition.size);
    case 'exists':
      return noneOf(isEmpty);
    case 'memberMatches':
      return pointsTo(condition.filter);
    case 'memberMeets': {
      const onId = (part: Condition): Filter => on(['_id'], part);
      return pointsTo(allOf(...condition.required.map(onId), noneOf(...condition.forbidden.map(onId))));
    }
    default:
      return on(stored, condition);
  }
}
