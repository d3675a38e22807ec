import { isUtcMidnight } from '../../calendar.ts';
import { isJsonObject } from '../../json.ts';
import { isPosition } from '../../query/field-path.ts';
import type { Summary } from '../../query/summary.ts';
import type { FieldPath } from '../../query/tree.ts';
import type { Collection, Field } from '../definition.ts';
import { fieldTypeOf, isLookup } from '../fields/registry.ts';
import { declaredFields, fieldsOfItem, type DeclaredField } from '../fields/walk.ts';

// A day is stored as its midnight in UTC, and an instant may be spelled the same. Only the schema tells them apart.

type Collections = ReadonlyMap<string, Collection>;

/** One value that is a midnight in UTC, and what it means. It is plain data, so that it can follow the value anywhere. */
export interface Midnight {
  text: string;
  isDay: boolean;
  /** See `placeOf`. */
  place: string;
}

/** Names a field of one record, in a way that survives a copy of the record. */
export function placeOf(holder: unknown, field: string): string {
  return `${isJsonObject(holder) && typeof holder._id === 'string' ? holder._id : ''} ${field}`;
}

function fieldOf({ fields = {} }: Collection, name: string): Field | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

const isDayField = (field: Field | undefined): boolean => fieldTypeOf(field).temporal === 'day';

function relatedBy(known: Collections, name: string, field: Field | undefined): Collection | undefined {
  return isLookup(field) || fieldTypeOf(field).hasChildren ? known.get(field?.collection ?? name) : undefined;
}

/** Whether a path ends in a `date` field, following lookups and children. */
export function holdsDays(
  known: Collections,
  collection: Collection,
  [name = '', ...rest]: FieldPath,
): boolean {
  const field = fieldOf(collection, name);
  const below = isPosition(rest[0] ?? '') ? rest.slice(1) : rest;
  if (below.length === 0) return isDayField(field);
  if (field && fieldTypeOf(field).nests) {
    const nested = declaredFields({ field }).find(({ path }) => path.length === 2 && path[1] === below[0]);
    return (
      nested !== undefined &&
      holdsDays(known, { name, fields: { [nested.path[1] ?? '']: nested.field } }, below)
    );
  }
  const related = relatedBy(known, name, field);
  return related !== undefined && holdsDays(known, related, below);
}

/** Where a value came from: a query on this collection. */
interface Source {
  collection: Collection;
  summary: Summary | undefined;
}

const UNDECLARED: Collection = { name: '' };

/**
 * Lists the midnights in a query's result. In data from elsewhere, such as a hook, a field holds days if every
 * collection that declares a field of its name declares a `date`.
 */
export function midnightsIn(value: unknown, known: Collections, source?: Source): Midnight[] {
  const collections = [...known.values()];
  const mayHoldDays = (field: Field): boolean => isDayField(field) || fieldTypeOf(field).nests !== undefined;
  if (!collections.some(({ fields = {} }) => Object.values(fields).some(mayHoldDays))) return [];
  let declared: DeclaredField[] | undefined;
  const found: Midnight[] = [];
  // A related record is one object wherever it appears.
  const seen = new Set<object>();

  function isDayByName(name: string): boolean {
    declared ??= collections.flatMap(({ fields }) => declaredFields(fields));
    const named = declared.filter(({ path }) => path.at(-1) === name);
    return named.length > 0 && named.every(({ field }) => isDayField(field));
  }

  function visitRecords(part: unknown, collection: Collection | undefined): void {
    if (typeof part !== 'object' || part === null || seen.has(part)) return;
    seen.add(part);
    if (Array.isArray(part)) return part.forEach((member) => visitRecords(member, collection));
    for (const [name, member] of Object.entries(part) as [string, unknown][]) {
      if (typeof member !== 'object' && !isUtcMidnight(member)) continue;
      const field = collection && fieldOf(collection, name);
      for (const text of [member].flat().filter(isUtcMidnight)) {
        found.push({
          text,
          isDay: collection ? isDayField(field) : isDayByName(name),
          place: placeOf(part, name),
        });
      }
      if (field && fieldTypeOf(field).nests) {
        for (const item of [member].flat().filter(isJsonObject))
          visitRecords(item, { name, fields: fieldsOfItem(field, item) });
        continue;
      }
      const inner =
        name === '_referencedby' ? undefined : collection && (relatedBy(known, name, field) ?? UNDECLARED);
      visitRecords(member, inner);
    }
  }

  function addKeys(keys: unknown[], path: FieldPath, collection: Collection): void {
    const isDay = holdsDays(known, collection, path);
    for (const text of keys.filter(isUtcMidnight)) found.push({ text, isDay, place: '' });
  }

  /** Below the last key, a group is a list of records, or aggregates that may each be a record. */
  function visitGroups(group: unknown, [path, ...paths]: FieldPath[], collection: Collection): void {
    if (!isJsonObject(group) || '_id' in group) return visitRecords(group, collection);
    if (path) addKeys(Object.keys(group), path, collection);
    for (const member of Object.values(group)) visitGroups(member, paths, collection);
  }

  if (source?.summary?.kind === 'distinct') addKeys([value].flat(), source.summary.path, source.collection);
  else if (!source?.summary) visitRecords(value, source?.collection);
  else
    visitGroups(
      value,
      source.summary.keys.map(({ path }) => path),
      source.collection,
    );
  return found;
}
