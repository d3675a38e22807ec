// The language of a read: a page's, or the one that `?locale=` or the hint `$locale` asks for.
import { AppError } from '../../errors.ts';
import type { Json } from '../../json.ts';
import type { ParsedQuery } from '../../query/record-query.ts';
import { allOf, conjuncts, equals, everything, fieldFiltersIn, type Filter } from '../../query/tree.ts';
import type { OpenCollection } from '../context.ts';
import type { Collection } from '../definition.ts';
import { indexedFieldsOf } from '../indexes.ts';
import { countMatches } from '../read/scan.ts';
import type { Reading } from '../read/view.ts';
import { GROUP, LOCALE, narrowedTo, unknownLocale } from './labels.ts';

/** The language that a caller asks for. A collection that is not localized ignores one that the site lacks. */
export function askedLocale(
  { collection, locales }: Pick<OpenCollection, 'collection' | 'locales'>,
  asked: Json | undefined,
): string | undefined {
  if (asked === undefined || asked === null || asked === '') return undefined;
  const locale = locales.find((known) => known === asked);
  if (locale !== undefined || !collection.localized) return locale;
  throw new AppError(400, `The locale ${unknownLocale(asked, locales)}`);
}

/** Narrows a filter to the language that a caller asks for, if it asks for one and the collection is localized. */
export function languageFilter(
  collection: Collection,
  locales: readonly string[],
  asked: Json | undefined,
): Filter {
  const locale = collection.localized ? askedLocale({ collection, locales }, asked) : undefined;
  return locale === undefined ? everything : narrowedTo([locale], locales);
}

/** Puts a read in a language. The default one keeps the site's own `locale`, which may name a region. */
export function readingIn(reading: Reading, locale: string | undefined): Reading {
  const { opened, view } = reading;
  if (locale === undefined) return reading;
  const sorting = locale === opened.locales[0] ? opened : { ...opened, locale };
  return { ...reading, opened: sorting, view: locale === view.locale ? view : { ...view, locale } };
}

/** Restricts a query to the read's language. Unless that was asked for, a query that names `_locale` chooses for itself. */
export async function inLanguage(
  reading: Reading,
  query: ParsedQuery,
  isAsked = false,
): Promise<ParsedQuery> {
  const { opened, view } = reading;
  const { filter, fields } = query;
  if (view.locale === undefined || !opened.collection.localized) return query;
  // Helpers such as `{{url}}` need the labels.
  const labelled =
    fields?.mode === 'only' && opened.actor.kind === 'page'
      ? { ...query, fields: { ...fields, paths: [...fields.paths, [LOCALE], [GROUP]] } }
      : query;
  const choosesLanguage = fieldFiltersIn(filter).some(
    ({ path, isFromHook }) => path[0] === LOCALE && !isFromHook,
  );
  if (choosesLanguage && !isAsked) return labelled;

  const indexed = ['_id', '_parent_id', ...indexedFieldsOf(opened.collection)];
  const hasBetterIndex =
    view.parent !== undefined ||
    conjuncts(filter).some(
      (part) =>
        part.kind === 'field' &&
        ['eq', 'in'].includes(part.condition.op) &&
        indexed.includes(part.path[0] ?? ''),
    );
  const needsIndex =
    !hasBetterIndex && !(view.locale === opened.locales[0] && (await hasUnlabelled(reading)));
  return {
    ...labelled,
    filter: allOf(needsIndex ? equals(LOCALE, view.locale) : narrowedToLanguage(reading), filter),
  };
}

/** Narrows a filter that an index serves to the read's language. */
export function narrowedToLanguage({ opened, view }: Reading): Filter {
  return view.locale !== undefined && opened.collection.localized
    ? narrowedTo([view.locale], opened.locales)
    : everything;
}

/** True for a short while after a large collection has become localized. */
async function hasUnlabelled(reading: Reading): Promise<boolean> {
  return (await countMatches(reading, { filter: equals(LOCALE, null) })) > 0;
}
