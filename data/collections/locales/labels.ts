// A record of a localized collection has two labels: its language, and the group that it shares with its translations.
import type { JsonObject } from '../../json.ts';
import { among, type Filter } from '../../query/tree.ts';

export const LOCALE = '_locale';
export const GROUP = '_group';

/** For a record of a localized collection. One that has no `_locale` is in the site's default language. */
export function localeOf(record: JsonObject, locales: readonly string[]): string {
  const locale = record[LOCALE];
  return typeof locale === 'string' ? locale : (locales[0] ?? 'en');
}

/** A group is named by the id of its first record, the original, and outlives that record. */
export function groupOf(record: JsonObject): string {
  const group = record[GROUP];
  return typeof group === 'string' ? group : (record._id as string);
}

/** Matches these records and all of their translations. */
export function translationsOf(records: readonly JsonObject[]): Filter {
  return among(GROUP, [...new Set(records.map(groupOf))]);
}
