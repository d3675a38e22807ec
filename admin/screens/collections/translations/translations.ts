import type { JsonObject } from '../../../../data/json.ts';
import { languageName } from '../../../../data/pure/language-names.ts';
import type { Output } from '../../../api/client.ts';
import { useApi } from '../../../api/hooks.ts';
import type { Collection } from '../collection.ts';
import { recordHref } from '../edit/address.ts';

export type Translation = Output<'GET /translations'>[number];

/** A language's name in the admin's own. */
export const nameOf = (locale: string): string => languageName(locale, 'en');

/** A record's language and group. The group is empty for a new original. */
export function labelsOf({ locales }: Collection, record: JsonObject): { locale: string; group: string } {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  return { locale: text(record._locale) ?? locales?.[0] ?? '', group: text(record._group) ?? '' };
}

/** All the members of these records' groups. Undefined while they load, and if the collection is not localized. */
export function useTranslations(collection: Collection, records: JsonObject[]): Translation[] | undefined {
  const groups = [...new Set(records.map((record) => labelsOf(collection, record).group))].filter(Boolean);
  const enabled = collection.locales !== null && groups.length > 0;
  const { data } = useApi('GET /translations', { collection: collection.name, groups }, { enabled });
  return enabled ? data : undefined;
}

/** Where a group stands in one language. */
interface Standing {
  locale: string;
  /** The record, or else the form for a new one. */
  href: string;
  state: 'published' | 'draft' | 'outdated' | 'missing';
}

/** One for each of the site's languages, and for any other that the group still has a record in. */
export function standingsOf({ name, locales }: Collection, group: string, all: Translation[]): Standing[] {
  const members = all.filter((member) => member.group === group);
  return [...new Set([...(locales ?? []), ...members.map(({ locale }) => locale)])].map((locale) => {
    const member = members.find((each) => each.locale === locale);
    if (!member) return { locale, href: recordHref(name, '', { language: locale, group }), state: 'missing' };
    const state = member.isBehind ? 'outdated' : member.isPublished ? 'published' : 'draft';
    return { locale, href: recordHref(name, member.id), state };
  });
}
