// In a read that has a language, a lookup stands for the whole group of the record whose id it holds.
import { allOf, among, type Filter } from '../../query/tree.ts';
import { scanRecords, type Match } from '../read/scan.ts';
import type { Reading } from '../read/view.ts';
import { GROUP, groupOf, localeOf, narrowedTo } from './labels.ts';

/** Whether lookups to this collection lead to translations. */
export function isTranslated({ opened, view }: Reading): boolean {
  return view.locale !== undefined && opened.collection.localized === true && opened.accessScope !== 'none';
}

/** An id that no published record has may still name a group, whose original is unpublished or deleted. */
async function findGroups(
  related: Reading,
  ids: readonly string[],
): Promise<{ groups: Map<string, string>; unlabelled: string[] }> {
  const groups = new Map(ids.map((id) => [id, id]));
  const unlabelled: string[] = [];
  for await (const records of scanRecords(related, { filter: among('_id', ids) })) {
    for (const record of records) {
      groups.set(record._id, groupOf(record));
      if (!record[GROUP]) unlabelled.push(record._id);
    }
  }
  return { groups, unlabelled };
}

/** For each id, that of its `readable` translation in the read's language, or else in the default one, if it has one. */
export async function findTranslatedIds(
  related: Reading,
  ids: readonly string[],
  readable: Match,
): Promise<Map<string, string>> {
  const { locales } = related.opened;
  const [fallback = ''] = locales;
  const wanted = related.view.locale ?? fallback;
  const { groups, unlabelled } = await findGroups(related, ids);
  const chosen = new Map(unlabelled.map((id) => [id, id]));
  const members = allOf(among(GROUP, [...new Set(groups.values())]), narrowedTo([wanted, fallback], locales));
  for await (const records of scanRecords(related, {
    ...readable,
    filter: allOf(members, readable.filter),
  })) {
    for (const record of records) {
      const group = groupOf(record);
      if (localeOf(record, locales) === wanted || !chosen.has(group)) chosen.set(group, record._id);
    }
  }
  return new Map(
    [...groups].flatMap(([id, group]) => (chosen.has(group) ? [[id, chosen.get(group) ?? id]] : [])),
  );
}

/** For each id, all that stand for the same group: its published members' and the group's own. */
export async function findAliases(related: Reading, ids: readonly string[]): Promise<Map<string, string[]>> {
  const { groups, unlabelled } = await findGroups(related, ids);
  const aliases = new Map(unlabelled.map((id) => [id, [id]]));
  for await (const records of scanRecords(related, { filter: among(GROUP, [...new Set(groups.values())]) })) {
    for (const record of records) {
      const group = groupOf(record);
      aliases.set(group, [...new Set([group, ...(aliases.get(group) ?? []), record._id])]);
    }
  }
  return new Map([...groups].map(([id, group]) => [id, aliases.get(group) ?? []]));
}

/** Widens each condition that names ids, in a filter on a stored lookup, to their translations. */
export async function withAliases(related: Reading, filter: Filter): Promise<Filter> {
  if (filter.kind !== 'field') {
    const filters: Filter[] = [];
    for (const part of filter.filters) filters.push(await withAliases(related, part));
    return { kind: filter.kind, filters };
  }
  const { condition } = filter;
  const ids = condition.op === 'eq' ? [condition.value] : condition.op === 'in' ? condition.values : [null];
  if (!ids.every((id) => typeof id === 'string')) return filter;
  const values = [...new Set([...(await findAliases(related, ids)).values()].flat())];
  return { ...filter, condition: { op: 'in', values } };
}
