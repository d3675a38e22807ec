import { AppError } from '../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import { parseFieldPath } from './field-path.ts';
import type { FieldPath } from './tree.ts';

export interface Projection {
  mode: 'only' | 'without';
  paths: readonly FieldPath[];
  /** The paths by their first part, filled in on first use. */
  byField?: ReadonlyMap<string, 'whole' | Projection>;
}

/** Reads the hint `$fields`: all ones or all zeros, but for `_id`, which shows unless it is given a zero. */
export function parseProjection(fields: Json): Projection | undefined {
  if (!isJsonObject(fields)) throw new AppError(400, '$fields takes an object, such as {"title": 1}.');
  const shown: string[] = [];
  const hidden: string[] = [];
  for (const [field, flag] of Object.entries(fields)) {
    if (flag === 1 || flag === true || flag === '1') shown.push(field);
    else if (flag === 0 || flag === false || flag === '0') hidden.push(field);
    else throw new AppError(400, `$fields takes 1 or 0 for "${field}", not ${JSON.stringify(flag)}.`);
  }
  const hidesFields = hidden.some((field) => field !== '_id');
  if (hidesFields && shown.some((field) => field !== '_id')) {
    throw new AppError(400, '$fields takes either ones or zeros, not both.');
  }
  if (hidesFields || shown.length === 0) {
    return hidden.length > 0 ? { mode: 'without', paths: hidden.map(parseFieldPath) } : undefined;
  }
  return { mode: 'only', paths: (hidden.length > 0 ? shown : ['_id', ...shown]).map(parseFieldPath) };
}

/** Whether any of this field is left. Without a projection, all of it is. */
export function keepsField(projection: Projection | undefined, name: string): boolean {
  if (!projection) return true;
  const below = belowEachField(projection).get(name);
  return projection.mode === 'only' ? below !== undefined : below !== 'whole';
}

/** The projection of what is inside this field, if it goes that deep. */
export function projectionBelow(projection: Projection | undefined, name: string): Projection | undefined {
  const below = projection && belowEachField(projection).get(name);
  return below === 'whole' ? undefined : below;
}

export function project(record: JsonObject, projection: Projection): JsonObject {
  const keepsNamed = projection.mode === 'only';
  const named = belowEachField(projection);
  const projected: JsonObject = {};
  for (const [key, value] of Object.entries(record)) {
    const below = named.get(key);
    if (below === undefined || below === 'whole') {
      if ((below === 'whole') === keepsNamed) projected[key] = value;
    } else {
      const inner = projectWithin(value, below);
      if (inner !== undefined) projected[key] = inner;
    }
  }
  return projected;
}

function projectWithin(value: Json, projection: Projection): Json | undefined {
  if (Array.isArray(value)) {
    return value.map((member) => projectWithin(member, projection)).filter((member) => member !== undefined);
  }
  if (isJsonObject(value)) return project(value, projection);
  return projection.mode === 'only' ? undefined : value;
}

/** Memoized, so that the time to project a record does not grow with the number of paths. */
function belowEachField(projection: Projection): NonNullable<Projection['byField']> {
  if (projection.byField) return projection.byField;
  const byField = new Map<string, 'whole' | (Projection & { paths: FieldPath[] })>();
  for (const [name = '', ...rest] of projection.paths) {
    const below = byField.get(name) ?? { mode: projection.mode, paths: [] as FieldPath[] };
    if (below !== 'whole') below.paths.push(rest);
    byField.set(name, rest.length === 0 ? 'whole' : below);
  }
  return (projection.byField = byField);
}
