import { AppError } from '../../errors.ts';
import { withUntypedDates } from '../../query/dates.ts';
import { checkHeld, MAX_HELD } from '../../query/size.ts';
import {
  allOf,
  among,
  anyOf,
  conjuncts,
  equals,
  everything,
  pathsIn,
  type FieldFilter,
  type FieldPath,
  type Filter,
} from '../../query/tree.ts';
import { authorFilter, isAuthorField } from '../author-filter.ts';
import type { Field } from '../definition.ts';
import { declaredAt, lookupAlong } from '../fields/paths.ts';
import { isLookup } from '../fields/registry.ts';
import { findTranslatedIds, isTranslated, withAliases } from '../locales/lookups.ts';
import { can } from '../permissions.ts';
import type { Parent, StoredRecord } from '../record.ts';
import type { Schema } from '../schema.ts';
import { pause, startDeadline, type Deadline } from './bounds.ts';
import { comparedTypeOf, comparisonFilter } from './comparison-filter.ts';
import { createCorrection } from './deleted-targets.ts';
import { unsearchableFieldsOf, wordsOf } from './keywords.ts';
import { needsPostFilter, prefilter } from './post-filter.ts';
import { openRelation } from './read-hooks.ts';
import { refuseUnreadableCollection, refuseUnreadableFields } from './refusals.ts';
import { relationFilter } from './relation-filter.ts';
import { runPostFilter, scanRecords, type Match } from './scan.ts';
import { sharedBy, type Reading } from './view.ts';

/** Each condition on a related collection is a query of its own, so their number and their results are bounded. */
const MAX_RELATED_QUERIES = 32;
const MAX_RELATED_IDS = 2 * MAX_HELD;

/** What a query's conditions on related records have used so far, at any depth. */
interface RelationUsage {
  queries: number;
  ids: number;
  deadline: Deadline;
}

/**
 * Translates a filter on records as callers see them into one on stored records, limited to the actor's access scope.
 */
export async function resolveFilter(
  reading: Reading,
  asked: Filter,
  search = '',
  usage?: RelationUsage,
): Promise<Match> {
  const { opened, view, restriction } = reading;
  const { schema } = opened;
  refuseUnreadableFields(reading, pathsIn(asked));
  // The hook's conditions may be on the very fields that its `$fields` hide.
  if (restriction)
    refuseUnreadableFields({ ...reading, restriction: undefined }, pathsIn(restriction.filter));

  const whole = restriction ? allOf(restriction.filter, asked) : asked;
  const paths = pathsIn(whole);
  const isRewritten = paths.some(([name = '']) => needsRewrite(schema, name) || isAuthorField(name));
  const filter = isRewritten
    ? await rewrite(reading, whole, usage ?? { queries: 0, ids: 0, deadline: startDeadline(reading) })
    : withUntypedDates(whole);
  const limits = [...conjuncts(opened.scope), ...(view.parent ? [childrenOf(view.parent)] : [])];

  const searches = [search, restriction?.search ?? ''].filter((text) => text.trim() !== '').map(wordsOf);
  if (searches.length === 0 && !needsPostFilter(filter)) {
    return { filter: limits.length > 0 ? allOf(...limits, filter) : filter };
  }
  // A search for nothing but punctuation finds nothing.
  if (searches.some((words) => words.length === 0)) return { filter: anyOf() };
  const parts = conjuncts(filter);
  return {
    filter: { kind: 'and', filters: [...limits, ...parts.map(prefilter).flatMap(conjuncts)] },
    postFilter: {
      filter: { kind: 'and', filters: parts.filter(needsPostFilter) },
      words: [...new Set(searches.flat())],
      unsearchable: unsearchableFieldsOf(schema),
    },
  };
}

/** Whether a record that is in memory meets a filter. */
export async function matchesRecord(reading: Reading, asked: Filter, record: StoredRecord): Promise<boolean> {
  const { filter, postFilter = { filter: allOf(), words: [], unsearchable: [] } } = await resolveFilter(
    reading,
    asked,
  );
  const whole = { ...postFilter, filter: allOf(filter, postFilter.filter) };
  const { kept } = await runPostFilter(
    reading,
    whole,
    [JSON.stringify(record)],
    reading.opened.limits.queryMs,
  );
  return kept.length > 0;
}

function needsRewrite(schema: Schema, name: string): boolean {
  const { lookups, children, containers } = schema;
  return (
    Object.hasOwn(containers, name) ||
    lookups.has(name) ||
    children.has(name) ||
    comparedTypeOf(schema, name).comparison !== undefined
  );
}

/** Replaces the first segment of each path. */
function movedTo(path: FieldPath, filter: Filter): Filter {
  if (filter.kind === 'field') return { ...filter, path: [...path, ...filter.path.slice(1)] };
  return { kind: filter.kind, filters: filter.filters.map((part) => movedTo(path, part)) };
}

function childrenOf({ collection, id, field }: Parent): Filter {
  return allOf(equals('_parent_id', id), equals('_parent_def', collection), equals('_parent_field', field));
}

async function rewrite(reading: Reading, whole: Filter, usage: RelationUsage): Promise<Filter> {
  const { name: parentName, schema, verb, actor } = reading.opened;
  // Hiding related records would widen a negated condition. So a read hook's own conditions see all of them, and so
  // does the filter of a bulk write, to which read hooks do not apply.
  const withoutHooks = { ...reading, skipsHooks: true, shared: sharedBy(reading) };
  const caller = verb !== 'GET' && can(actor, 'writeInBulk') ? withoutHooks : reading;

  const ignoringDeleted = createCorrection(whole, usage.deadline);

  async function valuesWhere(from: Reading, name: string, filter: Filter, field: string): Promise<string[]> {
    if (++usage.queries > MAX_RELATED_QUERIES) {
      throw new AppError(422, `A query takes at most ${MAX_RELATED_QUERIES} conditions on related records.`);
    }
    const related = await openRelation(from, name);
    refuseUnreadableCollection(related);
    const values = new Set<string>();
    for await (const records of scanRecords(related, await resolveFilter(related, filter, '', usage))) {
      for (const record of records as (StoredRecord & Record<string, string>)[])
        values.add(record[field] ?? '');
      checkHeld(values.size, 'related records');
      usage.deadline.check();
    }
    usage.deadline.check();
    usage.ids += values.size;
    if (usage.ids > MAX_RELATED_IDS) {
      throw new AppError(
        422,
        `The query's conditions exceed the limit of ${MAX_RELATED_IDS} related records in all.`,
      );
    }
    return [...values];
  }

  /** In a read that has a language, a condition on a lookup is about the translation that the lookup leads to. */
  async function onLookup(
    from: Reading,
    field: Field,
    target: string,
    filter: FieldFilter,
  ): Promise<{ stored: Filter; namesGroups: boolean }> {
    const isLocalized =
      from.view.locale !== undefined && (await from.context.catalog.current()).get(target)?.localized;
    const related = isLocalized ? await openRelation(from, target) : undefined;
    const isWidened = related !== undefined && isTranslated(related);
    const stored = await relationFilter(filter, field.many === true, async (inner) => {
      const ids = await valuesWhere(from, target, inner, '_id');
      if (!isWidened) return ids;
      const shown = await findTranslatedIds(
        related,
        ids,
        await resolveFilter(related, everything, '', usage),
      );
      return ids.filter((id) => shown.get(id) === id);
    });
    if (!isWidened) return { stored, namesGroups: false };
    const widened = await withAliases(related, stored);
    return { stored: widened, namesGroups: stored.kind === 'field' && widened !== stored };
  }

  /** A condition on a group or blocks, or on a field inside them. */
  async function rewrittenNested(filter: FieldFilter, above: FieldPath, from: Reading): Promise<Filter> {
    const { path, condition } = filter;
    const full = [...above, ...path];
    const along = lookupAlong(schema.nested, full);
    if (along) {
      const {
        lookup: { field },
        below,
      } = along;
      const { stored } = await onLookup(from, field, field.collection ?? '', {
        ...filter,
        path: ['', ...below],
      });
      return movedTo(path.slice(0, path.length - below.length), stored);
    }
    if (condition.op !== 'memberMatches') {
      const declared = declaredAt(schema.nested, full);
      return declared ? comparisonFilter(reading, filter, declared) : withUntypedDates(filter);
    }
    return {
      ...filter,
      condition: { ...condition, filter: await rewritten(condition.filter, { path: full, from }) },
    };
  }

  /** `item` is set for the conditions of an `$elemMatch` on a group or blocks. */
  async function rewritten(filter: Filter, item?: { path: FieldPath; from: Reading }): Promise<Filter> {
    if (filter.kind !== 'field') {
      const filters: Filter[] = [];
      for (const part of filter.filters) filters.push(await rewritten(part, item));
      return { kind: filter.kind, filters };
    }
    await pause(reading);
    const [name = '', ...below] = filter.path;
    const from = item?.from ?? (filter.isFromHook ? withoutHooks : caller);
    if (item || Object.hasOwn(schema.containers, name))
      return rewrittenNested(filter, item?.path ?? [], from);
    if (isAuthorField(name)) return authorFilter(reading, filter);
    const field = schema.fields.get(name);
    const target = schema.lookups.get(name) ?? schema.children.get(name);
    if (!field || target === undefined) return comparisonFilter(reading, filter);
    if (isLookup(field)) {
      const { stored, namesGroups } = await onLookup(from, field, target, filter);
      // A group is there as long as any of its records is.
      return namesGroups ? stored : ignoringDeleted(from, filter, stored);
    }

    const { condition } = filter;
    if (below.length === 0 && condition.op !== 'memberMatches' && condition.op !== 'exists') {
      throw new AppError(400, `"${name}" holds children: ask about a field of theirs, as "${name}.field".`);
    }
    const onChild = condition.op === 'memberMatches' ? condition.filter : allOf();
    const placed = allOf(equals('_parent_def', parentName), equals('_parent_field', name));
    const inner = below.length > 0 ? { ...filter, path: below } : onChild;
    return among('_id', await valuesWhere(from, target, allOf(placed, inner), '_parent_id'));
  }

  return rewritten(whole);
}
