import type { StoredRecord } from '../../../../data/collections/record.ts';
import type { Collection } from '../collection.ts';
import { labelsOf, useTranslations } from './translations.ts';

interface Choice {
  /** What a lookup stores: the original's id, if that is published. */
  id: string;
  /** All the ids that stand for the same thing. */
  aliases: string[];
  record: StoredRecord;
}

/** For a picker: lists each group once, in `locale` if it has that language, and otherwise in the default one. */
export function useOnePerGroup(collection: Collection, records: StoredRecord[], locale: unknown): Choice[] {
  const translations = useTranslations(collection, records);
  if (collection.locales === null)
    return records.map((record) => ({ id: record._id, aliases: [record._id], record }));

  return [...new Set(records.map((record) => labelsOf(collection, record).group))].flatMap((group) => {
    const members = translations?.filter((member) => member.group === group) ?? [];
    const published = members.filter(({ isPublished }) => isPublished);
    const inLanguage = (wanted: unknown): (typeof members)[number] | undefined =>
      published.find((member) => member.locale === wanted);
    const stored = published.find(({ isOriginal }) => isOriginal) ?? published[0];
    if (!stored) return [];
    const { record } = inLanguage(locale) ?? inLanguage(collection.locales?.[0]) ?? stored;
    return { id: stored.id, aliases: [group, ...members.map(({ id }) => id)], record };
  });
}
