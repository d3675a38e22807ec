import { AppError } from '../../errors.ts';
import { compileRegex } from '../../query/pattern.ts';
import { allOf, among, conjuncts, equals, pathsIn, type FieldPath, type Filter } from '../../query/tree.ts';
import { matcherOf } from '../../store/semantics/matcher.ts';
import { WORD_FIELDS, type Parent, type StoredRecord } from '../record.ts';
import { dateFilter } from './date-filter.ts';
import { holdsAll, wordFieldsOf, wordsOf } from './keywords.ts';
import { relationFilter } from './relation-filter.ts';
import { checkHeld, scanRecords, type Match } from './scan.ts';
import { follow, type Reading } from './view.ts';

/** Turns a filter on records as they read into one on records as they are stored, within the actor's reach. */
export async function matchOf(reading: Reading, asked: Filter, search = ''): Promise<Match> {
  const { opened, view } = reading;
  const { schema } = opened;
  const paths = pathsIn(asked);
  refuseUnseen(reading, paths);
  const isRewritten = paths.some(([name = '']) => REWRITTEN.includes(schema.fields.get(name)?.type));
  const filter = isRewritten ? await rewrite(reading, asked) : asked;
  const limits = [...conjuncts(opened.scope), ...(view.parent ? [childrenOf(view.parent)] : [])];

  if (search.trim() === '' && !paths.some(isWordPath)) {
    return { filter: limits.length > 0 ? allOf(...limits, filter) : filter };
  }
  const needsWords = (part: Filter): boolean => pathsIn(part).some(isWordPath);
  const matches = matcherOf(allOf(...conjuncts(filter).filter(needsWords)), compileRegex);
  const words = wordsOf(search);
  // A search for nothing but punctuation finds nothing.
  const canMatch = words.length > 0 || search.trim() === '';
  return {
    filter: allOf(...limits, ...conjuncts(filter).filter((part) => !needsWords(part))),
    mayKeep: words.length > 0 ? (text) => holdsAll(text, words) : undefined,
    keeps(record) {
      const own = wordFieldsOf(schema, record);
      return canMatch && words.every((word) => own._tags.includes(word)) && matches({ ...record, ...own });
    },
  };
}

/** Whether a record that is in memory meets a filter. */
export async function matchesRecord(reading: Reading, asked: Filter, record: StoredRecord): Promise<boolean> {
  const { filter, keeps } = await matchOf(reading, asked);
  return matcherOf(filter, compileRegex)(record) && (keeps?.(record) ?? true);
}

const REWRITTEN: unknown[] = ['lookup', 'child', 'date', 'datetime'];

export function isWordPath([name = '']: FieldPath): boolean {
  return WORD_FIELDS.includes(name);
}

function childrenOf({ collection, id, field }: Parent): Filter {
  return allOf(equals('_parent_id', id), equals('_parent_def', collection), equals('_parent_field', field));
}

export function refuseUnseen({ opened }: Reading, paths: readonly FieldPath[]): void {
  const [name] = paths.find(([first = '']) => opened.unseen.includes(first)) ?? [];
  if (name === undefined) return;
  const kind = opened.schema.passwords.includes(name) ? 'password' : 'hidden';
  throw new AppError(400, `"${name}" is a ${kind} field, which cannot be filtered, sorted or grouped.`);
}

export function refuseClosed({ opened }: Reading): void {
  if (opened.reach !== 'none') return;
  const status = (opened.actor.key ?? opened.actor.member) ? 403 : 401;
  throw new AppError(
    status,
    `The query reaches into the collection "${opened.name}", which is not open to you.`,
  );
}

/** Each condition on a related collection is a query of its own, so their number is bounded. */
const MAX_RELATED_QUERIES = 32;

async function rewrite(reading: Reading, whole: Filter): Promise<Filter> {
  const { name: parentName, schema, timezone } = reading.opened;
  let queries = 0;

  async function valuesWhere(name: string, filter: Filter, field: string): Promise<string[]> {
    if (++queries > MAX_RELATED_QUERIES) {
      throw new AppError(422, `A query takes at most ${MAX_RELATED_QUERIES} conditions on related records.`);
    }
    const related = await follow(reading, name);
    refuseClosed(related);
    const values = new Set<string>();
    for await (const records of scanRecords(related, await matchOf(related, filter))) {
      for (const record of records as (StoredRecord & Record<string, string>)[])
        values.add(record[field] ?? '');
      checkHeld(values.size, 'related records');
    }
    return [...values];
  }

  async function rewritten(filter: Filter): Promise<Filter> {
    if (filter.kind !== 'field') {
      const filters: Filter[] = [];
      for (const part of filter.filters) filters.push(await rewritten(part));
      return { kind: filter.kind, filters };
    }
    const [name = '', ...below] = filter.path;
    const field = schema.fields.get(name);
    const target = schema.lookups.get(name) ?? schema.children.get(name);
    if (field?.type === 'date' || field?.type === 'datetime') return dateFilter(filter, timezone);
    if (!field || target === undefined) return filter;
    if (field.type === 'lookup') {
      return relationFilter(filter, field.many === true, (inner) => valuesWhere(target, inner, '_id'));
    }

    const { condition } = filter;
    if (below.length === 0 && condition.op !== 'memberMatches' && condition.op !== 'exists') {
      throw new AppError(400, `"${name}" holds children: ask about a field of theirs, as "${name}.field".`);
    }
    const onChild = condition.op === 'memberMatches' ? condition.filter : allOf();
    const placed = allOf(equals('_parent_def', parentName), equals('_parent_field', name));
    const inner = below.length > 0 ? { ...filter, path: below } : onChild;
    return among('_id', await valuesWhere(target, allOf(placed, inner), '_parent_id'));
  }

  return rewritten(whole);
}
