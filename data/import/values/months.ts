import { LRUCache } from 'lru-cache';

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'nb', 'da', 'sv'];

/**
 * Returns a function that finds a month's number, from 1, by its name or a prefix of it in a Western European language.
 */
export function createMonthFinder(): (name: string) => number | undefined {
  const found = new LRUCache<string, number>({ max: 200, memoMethod: search });
  let names: string[][] | undefined;

  function search(name: string): number {
    names ??= LANGUAGES.map((language) => {
      const format = new Intl.DateTimeFormat(language, { month: 'long', timeZone: 'UTC' });
      return Array.from({ length: 12 }, (_, month) => format.format(Date.UTC(2000, month, 15)).toLowerCase());
    });
    const months = new Set(
      names.flatMap((year) => year.flatMap((full, at) => (full.startsWith(name) ? [at + 1] : []))),
    );
    return months.size === 1 ? ([...months][0] ?? 0) : 0;
  }
  return (name) => found.memo(name.toLowerCase()) || undefined;
}
