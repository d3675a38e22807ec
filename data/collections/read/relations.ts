import type { Json, JsonObject } from '../../json.ts';
import { project } from '../../query/projection.ts';
import { sizeOf } from '../../query/size.ts';
import { allOf, among, anyOf, equals, everything, type Filter } from '../../query/tree.ts';
import { overlaps } from '../fields/paths.ts';
import { holdsFiles } from '../fields/registry.ts';
import { idsIn } from '../fields/values.ts';
import { mapValues, type Place } from '../fields/walk.ts';
import { findAliases, findTranslatedIds, isTranslated } from '../locales/lookups.ts';
import { narrowedToLanguage } from '../locales/read-language.ts';
import { can } from '../permissions.ts';
import { BY_POSITION } from '../positions.ts';
import type { StoredRecord } from '../record.ts';
import { holdingIds, idsAt } from '../referrers.ts';
import { pause } from './bounds.ts';
import { resolveFilter } from './match.ts';
import { openRelation, showsEveryRecord } from './read-hooks.ts';
import { isHiddenByHook } from './refusals.ts';
import type { Round } from './round.ts';
import { scanRecords } from './scan.ts';
import { sharedBy, type Reading } from './view.ts';

/** Records whose relations are being expanded, in place. */
export interface Expansion {
  reading: Reading;
  records: StoredRecord[];
  round: Round;
  expand: (related: Reading, found: StoredRecord[]) => Promise<StoredRecord[]>;
}

/** The minimum size of a looked-up record. It is counted in advance, which bounds the query that finds them. */
const ID_BYTES = 128;
const MANY_IDS = 16;

/** Expands a lookup. A deleted record is left out, and one that the actor may not read shows only its id. */
export async function addLookups(
  expansion: Expansion,
  holders: JsonObject[],
  name: string,
  target: string,
): Promise<void> {
  const ids = new Set<string>();
  for (const record of holders) {
    const own = idsIn(record[name]);
    for (const id of own) ids.add(id);
    if (own.length > MANY_IDS) await pause(expansion.reading);
  }
  if (ids.size === 0) return;
  await expansion.round.add(ids.size * ID_BYTES);
  const related = await openRelation(expansion.reading, target);
  const translated = isTranslated(related)
    ? await findTranslatedIds(related, [...ids], await resolveFilter(related, everything))
    : undefined;
  const found = await findRelated(expansion, related, among('_id', [...(translated?.values() ?? ids)]));
  const byId = new Map(found.map(({ stored, shown }) => [stored._id, shown]));
  const seesAll = showsEveryRecord(related);
  for (const record of holders) {
    const held = idsIn(record[name]);
    const shown = translated ? [...new Set(held.map((id) => translated.get(id) ?? id))] : held;
    record[name] = shown.flatMap((_id): JsonObject | [] => byId.get(_id) ?? (seesAll ? [] : { _id }));
  }
}

export async function addChildren(expansion: Expansion, name: string, target: string): Promise<void> {
  const { reading, records } = expansion;
  const related = await openRelation(reading, target);
  if (related.opened.accessScope === 'none') return;
  if (related.opened.exists) await reading.context.indexes.ensureOn(target, '_parent_id');
  const children = new Map(
    records.map((record): [Json | undefined, Json[]] => [record._id, (record[name] = [])]),
  );
  const filter = allOf(
    among('_parent_id', idsOf(records)),
    equals('_parent_def', reading.opened.name),
    equals('_parent_field', name),
    narrowedToLanguage(related),
  );
  for (const { stored, shown } of await findRelated(expansion, related, filter)) {
    children.get(stored._parent_id)?.push(shown);
  }
}

/** `_referencedby` has, by collection, the records whose lookups point here. */
export async function addReferrers(expansion: Expansion): Promise<void> {
  const { reading, records } = expansion;
  const aliases = isTranslated(reading) ? await findAliases(reading, idsOf(records)) : undefined;
  const referrers = new Map(
    records.flatMap((record) => {
      const lists: Record<string, Json[]> = (record._referencedby = {});
      return (aliases?.get(record._id) ?? [record._id]).map((id) => [id, lists] as const);
    }),
  );
  for (const collection of (await reading.context.catalog.current()).keys()) {
    const { schema, unreadable, accessScope } = await reading.context.openRelated(
      reading.opened.actor,
      collection,
    );
    const pointing = schema.allLookups.filter(
      ({ field, path }) =>
        field.collection === reading.opened.name &&
        !unreadable.some((name) => overlaps(name.split('.'), path)),
    );
    if (pointing.length === 0 || accessScope === 'none') continue;

    const view = { ...reading.view, lookups: 'ids' } as const;
    const related = await openRelation({ ...reading, view, shared: sharedBy(reading) }, collection);
    const lookups = pointing.filter(({ path }) => !isHiddenByHook(related, path));
    const holding = anyOf(...lookups.map((lookup) => holdingIds(lookup, [...referrers.keys()])));
    const filter = allOf(holding, narrowedToLanguage(related));
    for (const { stored, shown } of await findRelated(expansion, related, filter)) {
      const ids = lookups.flatMap((lookup) => idsAt(lookup, stored));
      for (const lists of new Set(ids.map((id) => referrers.get(id) ?? {}))) {
        if (!Object.hasOwn(lists, collection)) lists[collection] = [];
        lists[collection]?.push(shown);
      }
    }
  }
}

export async function addMedia({ reading, records }: Expansion, form: 'records' | 'links'): Promise<void> {
  const { context, opened, view } = reading;
  function replaceIds(show: (id: string) => Json): void {
    const change = (value: Json, { field }: Place): Json =>
      holdsFiles(field) ? idsIn(value).flatMap(show) : value;
    for (const record of records) Object.assign(record, mapValues(opened.collection.fields, record, change));
  }
  if (form === 'links') {
    replaceIds((id) => `${view.origin ?? ''}/media/${encodeURIComponent(id)}`);
    return;
  }

  const ids = records.flatMap((record) => opened.schema.allMedia.flatMap((field) => idsAt(field, record)));
  const files = ids.length === 0 ? undefined : await context.media.describe([...new Set(ids)], view.reads);
  replaceIds((_id) => {
    const file = files?.get(_id);
    return file?.isPrivate && !can(opened.actor, 'readPrivateFiles') ? { _id } : (file ?? []);
  });
}

/** Finds the records that match a filter on stored values, among those that the actor may read. */
async function findRelated(
  { expand, round }: Expansion,
  related: Reading,
  filter: Filter,
): Promise<{ stored: StoredRecord; shown: JsonObject }[]> {
  if (related.opened.accessScope === 'none') return [];
  const readable = await resolveFilter(related, everything);
  const found: StoredRecord[] = [];
  const range = related.opened.collection.sortable ? { sort: BY_POSITION } : {};
  for await (const batch of scanRecords(
    related,
    { ...readable, filter: allOf(filter, readable.filter) },
    range,
  )) {
    await round.add(sizeOf(batch));
    found.push(...batch);
  }

  const fields = related.restriction?.fields;
  const copiesRelations = fields?.paths.some((path) => path.length > 1) === true;
  const results: { stored: StoredRecord; shown: JsonObject }[] = [];
  for (const [index, expanded] of (await expand(related, found)).entries()) {
    if (copiesRelations) await round.add(sizeOf(expanded, round.sizes));
    const shown = fields ? project(expanded, fields) : expanded;
    round.sizes.set(shown, sizeOf(shown, round.sizes));
    results.push({ stored: found[index] ?? expanded, shown });
  }
  return results;
}

function idsOf(records: StoredRecord[]): string[] {
  return records.map(({ _id }) => _id);
}
