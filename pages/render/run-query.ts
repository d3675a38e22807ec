import type { DataReads } from '../../data/cache/reads.ts';
import type { Actor } from '../../data/collections/actor.ts';
import { midnightsIn, type Midnight } from '../../data/collections/dates/midnights.ts';
import type { Selected } from '../../data/collections/read/selection.ts';
import type { StoredRecord } from '../../data/collections/record.ts';
import { mergeSearches } from '../../data/collections/search/several.ts';
import { isJsonObject } from '../../data/json.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { Sources } from '../../helpers/kit/rendering.ts';
import { fieldReader, PRINTS_AS, textOf } from '../../helpers/kit/values.ts';
import type { QueryEntry } from '../../helpers/queries/entry.ts';
import { pageOf } from '../../helpers/queries/pagination.ts';
import { UnknownCollection } from '../../helpers/queries/query-error.ts';

export interface QueryResult {
  value: unknown;
  isEmpty: boolean;
  midnights: Midnight[];
}

/**
 * Runs a `#context` query. Its result is cached under the entry and the language alone, so it must not depend on
 * the rest of the request, unless the query calls `reads.volatile()`.
 */
export async function runQuery(
  entry: QueryEntry,
  { data, reads, request }: Pick<Sources, 'data' | 'request'> & { reads: DataReads },
): Promise<QueryResult> {
  const { collections } = data;
  const { collection, form } = entry;
  // The name is checked before the read is recorded, so that made-up names cannot grow the cache's list of tables.
  const known = await collections.catalog.current();
  for (const name of entry.collections ?? [collection])
    if (!known.has(name)) throw new UnknownCollection(name, didYouMean(name, known.keys()));
  // Only a trigger can see the member, and a page that ran a trigger is not cached.
  const actor: Actor = { kind: 'page', member: request.member as Actor['member'], cause: request.cause };
  const hints = form === 'one' && isJsonObject(entry.hints) ? { ...entry.hints, $max: 1 } : entry.hints;
  const select = (name: string): Promise<Selected> =>
    collections.select(actor, name, { query: entry.query, hints }, { reads, locale: request.locale });
  const selected = entry.collections
    ? mergeSearches(await Promise.all(entry.collections.map(select)))
    : await select(collection);

  if (form === 'count') {
    const total = await selected.count();
    return { value: total, isEmpty: total === 0, midnights: [] };
  }
  const source = { collection: selected.collection, summary: selected.query.summary };
  if (!selected.isPlain) {
    const value = await selected.answer();
    return {
      value,
      isEmpty: Object.keys(value ?? {}).length === 0,
      midnights: midnightsIn(value, known, source),
    };
  }
  const [records, total] = await Promise.all([selected.records(), form === 'page' ? selected.count() : 0]);
  const midnights = entry.collections
    ? records.flatMap((record) =>
        midnightsIn([record], known, {
          ...source,
          collection: known.get(record._collection as string) ?? source.collection,
        }),
      )
    : midnightsIn(records, known, source);
  const about = { isEmpty: records.length === 0, midnights };
  if (form === 'page') {
    const { skip, max } = selected.query;
    return { value: pageOf(records, { total, skip, max }), ...about };
  }
  if (form === 'one') return { value: records[0] ?? null, ...about };
  return { value: form === 'map' ? mapOf(records, entry.key) : records, ...about };
}

/**
 * Indexes records by a field. A record with a `value` field prints as that value, so a collection of settings can be
 * read as `{{settings.title}}`.
 */
function mapOf(records: StoredRecord[], field: string): object {
  const keyOf = fieldReader(field);
  return Object.fromEntries(
    records
      .filter((record) => keyOf(record) !== undefined)
      .map((record) => [
        textOf(keyOf(record)),
        'value' in record ? { ...record, [PRINTS_AS]: record.value } : record,
      ]),
  );
}
