import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import { withLocalePrefix } from '../locales/locales.ts';
import type { Definition } from './definition.ts';
import { fieldTypeOf } from './fields/registry.ts';
import { localeOf } from './locales/labels.ts';
import { valueAt } from './record.ts';

const PARAMETER = /:([\p{L}_][\p{L}\p{N}_]*)/gu;

/** The fields that a collection's `url` is filled from. */
export function addressFieldsOf({ url = '' }: Pick<Definition, 'url'>): string[] {
  return [...url.matchAll(PARAMETER)].map(([, name = '']) => name);
}

/** The `url` with each of its fields given the name that `nameOf` returns. */
export function withAddressFields(url: string, nameOf: (field: string) => string): string {
  return url.replace(PARAMETER, (_, name: string) => `:${nameOf(name)}`);
}

/** A record's path on the site. Undefined if its collection has no `url`, or the record lacks a part of it. */
export function addressOf(
  collection: Pick<Definition, 'url' | 'fields'>,
  record: JsonObject,
): string | undefined {
  const segmentFor = (name: string): string => {
    const text = textOf(valueAt(record, name));
    return fieldTypeOf(collection.fields?.[name]).temporal === 'day' ? text.slice(0, 10) : text;
  };
  // A browser would resolve a segment of dots, and so leave the collection's path.
  if (addressFieldsOf(collection).some((name) => /^\.{0,2}$/.test(segmentFor(name)))) return undefined;
  return collection.url?.replace(PARAMETER, (_, name: string) =>
    encodeURIComponent(segmentFor(name).replace(/\p{Surrogate}/gu, '\uFFFD')),
  );
}

/** `addressOf`, with the prefix of a localized record's language. One in a language that the site lacks has no address. */
export function localizedAddressOf(
  collection: Pick<Definition, 'url' | 'fields' | 'localized'>,
  record: JsonObject,
  locales: readonly string[],
): string | undefined {
  const address = addressOf(collection, record);
  if (address === undefined || !collection.localized) return address;
  const locale = localeOf(record, locales);
  return locales.includes(locale) ? withLocalePrefix(locales, locale, address) : undefined;
}

/** A lookup gives its id, whether or not it has been expanded. */
function textOf(value: Json | undefined): string {
  if (Array.isArray(value)) return textOf(value[0]);
  if (isJsonObject(value)) return textOf(value._id);
  return String(value ?? '');
}
