// A record of a localized collection has two labels: its language, and the group that it shares with its translations.
import type { JsonObject } from '../../json.ts';
import { among, everything, noneOf, type Filter } from '../../query/tree.ts';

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

/** The record with the labels that it lacks. */
export function withLabels<T extends JsonObject>(record: T, id: string, locales: readonly string[]): T {
  return { ...record, [LOCALE]: record[LOCALE] ?? localeOf(record, locales), [GROUP]: record[GROUP] ?? id };
}

/**
 * Narrows a filter that an index serves to some languages. The double negation keeps a query planner from choosing the
 * index of `_locale` instead, which would have it read every record of a language.
 */
export function narrowedTo(wanted: readonly string[], [first = '']: readonly string[]): Filter {
  return noneOf(noneOf(among(LOCALE, wanted.includes(first) ? [...wanted, null] : wanted)));
}

/** Narrows a filter to the records among which this one's slug must be unique. */
export function inLanguageOf(
  { collection, locales }: { collection: { localized?: boolean | undefined }; locales: readonly string[] },
  record: JsonObject,
): Filter {
  return collection.localized ? narrowedTo([localeOf(record, locales)], locales) : everything;
}

/** Says what is wrong with a language that the site does not list. */
export function unknownLocale(locale: unknown, locales: readonly string[]): string {
  return `${JSON.stringify(locale).slice(0, 80)} is not one of the site's languages (${locales.join(', ')}).`;
}
