import { isDeepStrictEqual } from 'node:util';
import { checkJson } from '../../validation/check-json.ts';
import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import { parseProjection, type Projection } from '../../query/projection.ts';
import type { RawQuery } from '../../query/query-input.ts';
import { parseRecordQuery, type ParsedQuery } from '../../query/record-query.ts';
import { anyOf, conjuncts, fieldFiltersIn, type FieldFilter, type Filter } from '../../query/tree.ts';
import type { Actor } from '../actor.ts';
import { can } from '../permissions.ts';
import { sharedBy, type Reading, type Restriction } from './view.ts';

// A read hook hides records by adding conditions to a query, and fields by `$fields`. What it hides stays hidden
// when a relation leads to its collection.

/** Runs the read hook of the queried collection, and parses the query that the hook returns. */
export async function queryAfterHook(reading: Reading, asked: RawQuery): Promise<ParsedQuery> {
  const { opened } = reading;
  checkJson(asked.query, 'The query', opened.limits);
  checkJson(asked.hints, 'A hint', opened.limits);
  const requestedNames = new Set(fieldNamesIn(asked.query));
  const query = await runHook(reading, asked);
  const isRequested = ({ path: [name = ''] }: FieldFilter): boolean =>
    requestedNames.has(name) &&
    (opened.schema.allLookups.some(({ path }) => path[0] === name) || opened.schema.children.has(name));

  // If the caller also filters on a relation, the hook's own conditions are found by running it on an empty query.
  const baseline = fieldFiltersIn(query.filter).some(isRequested) ? await restrictionOf(reading) : undefined;
  const textOf = ({ path, condition }: FieldFilter): string => JSON.stringify([path, condition]);
  const own = new Set(baseline && fieldFiltersIn(baseline.filter).map(textOf));
  return {
    ...query,
    filter: markFromHook(query.filter, (part) => !isRequested(part) || own.has(textOf(part))),
    ...(query.fullText !== '' && { hook: { fields: await fieldsByHook(reading, asked, query) } }),
  };
}

/** A hook may have set the very `$fields` that the caller sent, so it is then asked what it hides of its own accord. */
async function fieldsByHook(
  reading: Reading,
  asked: RawQuery,
  { fields }: ParsedQuery,
): Promise<Projection | undefined> {
  if (!fields || !isDeepStrictEqual(fields, parseProjection(asked.hints.$fields ?? {}))) return fields;
  return ((await restrictionOf(reading)) ?? { fields }).fields;
}

/** Opens a related collection as the same actor, and so under that collection's own access rules and read hook. */
export async function openRelation(reading: Reading, name: string): Promise<Reading> {
  const { context, view } = reading;
  const { actor } = reading.opened;
  const opened = await context.openRelated(actor, name);
  const skipsHooks =
    reading.skipsHooks === true || can(actor, 'skipRelatedReadTriggers') || isInReadHook(actor);
  const related = {
    context,
    opened,
    view: { ...view, parent: undefined },
    skipsHooks,
    shared: sharedBy(reading),
  };
  if (skipsHooks || opened.accessScope === 'none') return related;
  if (!(await context.triggers().triggeredVerbs(name)).includes('GET')) return related;

  const restriction = await restrictionOf(related);
  return restriction
    ? { ...related, restriction }
    : { ...related, opened: { ...opened, accessScope: 'none', scope: anyOf() } };
}

/** Whether neither access rules nor a read hook hide any record of a related collection. */
export function showsEveryRecord({ opened, restriction }: Reading): boolean {
  const isNarrowed = restriction && (conjuncts(restriction.filter).length > 0 || restriction.search !== '');
  return opened.accessScope === 'all' && !isNarrowed;
}

/** Two read hooks whose own reads led to each other's collections would otherwise call each other without end. */
function isInReadHook({ cause = {} }: Actor): boolean {
  return 'reading' in cause && cause.reading !== undefined;
}

/**
 * The restriction that the read hook puts on an empty query, or undefined if it refuses that query. Its sort and
 * pagination are ignored, since they hide nothing.
 */
function restrictionOf(reading: Reading): Promise<Restriction | undefined> {
  const known = (sharedBy(reading).restrictions ??= new Map<string, Promise<Restriction | undefined>>());
  const restriction =
    known.get(reading.opened.name) ??
    runHook(reading, { query: {}, hints: {} }).then(
      ({ filter, search, fullText, fields }) => ({
        filter: markFromHook(filter, () => true),
        search: `${search} ${fullText}`.trim(),
        fields,
      }),
      (error: unknown) => {
        if (error instanceof AppError && error.status < 500) return undefined;
        throw error;
      },
    );
  known.set(reading.opened.name, restriction);
  return restriction;
}

async function runHook({ context, opened, view }: Reading, asked: RawQuery): Promise<ParsedQuery> {
  view.reads?.volatile(`reads the collection "${opened.name}", which has a read hook`);
  const { query, hints } = await context.triggers().beforeRead(opened.actor, opened.name, asked);
  return parseRecordQuery(query, hints, opened);
}

function markFromHook(filter: Filter, isFromHook: (part: FieldFilter) => boolean): Filter {
  if (filter.kind === 'field') return isFromHook(filter) ? { ...filter, isFromHook: true } : filter;
  return { kind: filter.kind, filters: filter.filters.map((part) => markFromHook(part, isFromHook)) };
}

/** The first segment of every key in the query, at any depth. */
function fieldNamesIn(query: Json): string[] {
  if (typeof query !== 'object' || query === null) return [];
  if (Array.isArray(query)) return query.flatMap(fieldNamesIn);
  return Object.entries(query).flatMap(([key, value]) => [key.split('.', 1).join(), ...fieldNamesIn(value)]);
}
