// Reads the queries of a `#context` from its source, without rendering it.
import { messageOf } from '../../data/errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { fill } from '../../helpers/json-body/fill.ts';
import { parseShape, type ObjectShape } from '../../helpers/json-body/parse.ts';
import { slotFor } from '../../helpers/kit/slots.ts';
import { isQuery, readEntry, type QueryEntry } from '../../helpers/queries/entry.ts';
import { UnknownCollection } from '../../helpers/queries/query-error.ts';
import type { Block, Program } from '../../pages/compile/syntax.ts';
import { follow, recordTypeOf, type Undeclared, type ValueType } from './fields.ts';
import { advice, mistake, type Finding, type Place } from './finding.ts';
import type { Subject } from './subject.ts';

export interface ContextFacts {
  /** The type of each key that holds a query's result. */
  types: Map<string, ValueType>;
  findings: Finding[];
  undeclared: (Undeclared & { place: Place })[];
}

/** Finds the last of these texts in the block, each after the one before. */
type Locate = (...texts: string[]) => Place;

/** Stands for a value that only a render can tell. */
const COMPUTED = '\uFFFC';
const isComputed = (value: unknown): boolean => JSON.stringify(value).includes(COMPUTED);

export function readContext(block: Block, locate: Locate, subject: Subject): ContextFacts {
  const facts: ContextFacts = { types: new Map(), findings: [], undeclared: [] };
  for (const branch of ['program', 'inverse'] as const) {
    for (const member of shapeOf(block, branch)?.members ?? []) {
      if (!isQuery(member.value) || member.key.length > 1) continue;
      const name = String(member.key[0]);
      const type = readQuery(name, member.value, (...texts) => locate(`"${name}"`, ...texts), facts, subject);
      const other = facts.types.get(name) ?? type;
      facts.types.set(name, isSameType(other, type) ? type : { kind: 'unknown' });
    }
  }
  return facts;
}

export function isSameType(a: ValueType, b: ValueType): boolean {
  if (a.kind === 'list' && b.kind === 'list') return isSameType(a.item, b.item);
  if (a.kind === 'paged' && b.kind === 'paged') return isSameType(a.data, b.data);
  return a.kind === 'record' && b.kind === 'record' && a.fields === b.fields;
}

/** The body with that branch of each condition taken. Undefined if that is not JSON, which a render may never make. */
function shapeOf(block: Block, branch: 'program' | 'inverse'): ObjectShape | undefined {
  const textOf = (program: Program | undefined): string =>
    (program?.body ?? [])
      .map((node) => {
        if (node.type === 'ContentStatement') return node.value;
        if (node.type === 'BlockStatement') return textOf(node[branch]);
        return node.type === 'CommentStatement' ? '' : slotFor([], undefined);
      })
      .join('');
  try {
    return parseShape(textOf(block.program), 'context');
  } catch {
    return undefined;
  }
}

function readQuery(
  name: string,
  shape: ObjectShape,
  locate: Locate,
  facts: ContextFacts,
  { collections, wordsInCode }: Subject,
): ValueType {
  let filled: JsonObject | undefined;
  let entry: QueryEntry;
  try {
    filled = fill(shape, [COMPUTED], new WeakSet());
    entry = readEntry(name, filled);
  } catch (error) {
    if (filled && !isComputed(filled))
      facts.findings.push(mistake('invalid-query', locate(), messageOf(error)));
    return { kind: 'unknown' };
  }

  for (const collection of entry.collections ?? [entry.collection]) {
    if (collections.has(collection) || isComputed(collection)) continue;
    const unknown = new UnknownCollection(collection, didYouMean(collection, collections.keys()));
    // A hook may create it with its first write.
    const report = wordsInCode.has(collection) && !unknown.suggestion ? advice : mistake;
    const place = locate('"collection"', `"${collection}"`);
    facts.findings.push(report('unknown-collection', place, unknown.inContext(name)));
  }
  if (entry.collections) return { kind: 'unknown' };

  const record = recordTypeOf(entry.collection, collections);
  const hints = isJsonObject(entry.hints) ? entry.hints : undefined;
  const isSummary = /"\$(groupby|aggregate|distinct)/.test(JSON.stringify([entry.query, entry.hints]));
  const paths = {
    '"query"': fieldsInFilter(entry.query),
    '"$orderby"': isSummary ? [] : keysOf(hints?.$orderby),
    '"$fields"': keysOf(hints?.$fields),
    '"key"': entry.key ? [entry.key] : [],
  };
  for (const [key, written] of Object.entries(paths)) {
    for (const path of written.filter((each) => !isComputed(each))) {
      const { undeclared } = follow(record, path.split('.'), { collections, isQuery: true });
      if (undeclared) facts.undeclared.push({ ...undeclared, place: locate(key, `"${path}"`) });
    }
  }

  if (isSummary || !hints || entry.form === 'count') return { kind: 'unknown' };
  const list = { kind: 'list', item: record } as const;
  const byForm = {
    one: record,
    list,
    page: { kind: 'paged', data: list },
    map: { kind: 'unknown' },
  } as const;
  return byForm[entry.form];
}

function keysOf(value: Json | undefined): string[] {
  return isJsonObject(value) ? Object.keys(value).filter((key) => !key.startsWith('$')) : [];
}

function fieldsInFilter(filter: Json | undefined): string[] {
  if (Array.isArray(filter)) return filter.flatMap(fieldsInFilter);
  if (!isJsonObject(filter)) return [];
  return [...keysOf(filter), ...[filter.$and, filter.$or, filter.$nor].flatMap(fieldsInFilter)];
}
