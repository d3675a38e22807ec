// What a record says about itself: an editor's overrides, and what its other fields suggest.
import { fieldsWhere, type Collection, type Field } from '../../data/collections/definition.ts';
import { fieldTypeOf, holdsFiles } from '../../data/collections/fields/registry.ts';
import { mapValues, valuesOf } from '../../data/collections/fields/walk.ts';
import { titleFieldOf, titleOf } from '../../data/collections/labels.ts';
import { valueAt } from '../../data/collections/record.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { PageMeta } from '../../helpers/kit/page-meta.ts';
import { oneLine, plainTextOf, shorten } from './plain-text.ts';

const SUMMARY_FIELDS = ['description', 'summary', 'excerpt', 'intro', 'lead', 'teaser'];
const BODY_FIELDS = ['body', 'content', 'text', 'bio'];
const IMAGE_FIELDS = ['cover', 'image', 'photo', 'picture'];
const DATE_FIELDS = ['date', 'published', 'publishedAt', 'published_at'];

/** About as much as a search result shows. */
const DESCRIPTION_LENGTH = 160;
/** How many of a record's texts and images are tried. */
const MAX_TRIED = 20;

export function overridesFieldOf(collection: Collection): string | undefined {
  return fieldsWhere(collection, (field) => fieldTypeOf(field).overridesSeo)[0];
}

export function overridesOf(collection: Collection, record: JsonObject): JsonObject {
  const name = overridesFieldOf(collection);
  const overrides = name === undefined ? undefined : valueAt(record, name);
  return isJsonObject(overrides) ? overrides : {};
}

/** A record from a hook or from the admin may hold its hidden fields. */
export function withoutHiddenValues({ fields }: Collection, record: JsonObject): JsonObject {
  return mapValues(fields, record, (value, { field }) =>
    field.hidden || fieldTypeOf(field).isSecret ? undefined : value,
  );
}

/** A single record is named by its field too, since its collection's label is meant for editors. */
export function publicTitleOf(collection: Collection, record: JsonObject): string {
  return titleOf({ ...collection, single: false }, record);
}

/** The record's summary, or else the start of its text, if that may be used. */
export async function descriptionOf(
  collection: Collection,
  record: JsonObject,
  { usesBody }: { usesBody: boolean },
): Promise<string> {
  const { fields = {} } = collection;
  const named = (names: string[]): Text[] =>
    names.map((name) => ({ value: valueAt(record, name), field: fields[name] }));
  for (const summary of named(SUMMARY_FIELDS)) {
    const text = await joinTexts([summary]);
    if (text) return text;
  }
  if (!usesBody) return '';
  const title = fields[titleFieldOf(collection) ?? ''];
  const isProse = (field: Field): boolean =>
    field !== title && (fieldTypeOf(field).markup !== undefined || field.multiline === true);
  const isBlockText = ({ field, path }: { field: Field; path: readonly unknown[] }): boolean =>
    isProse(field) || [...SUMMARY_FIELDS, ...BODY_FIELDS].includes(String(path.at(-1)));
  const body = await joinTexts(named(BODY_FIELDS));
  return body || joinTexts(valuesOf(fields, record, () => true).filter(isBlockText));
}

interface Text {
  value: Json | undefined;
  field: Field | undefined;
}

export async function joinTexts(texts: Text[], max = DESCRIPTION_LENGTH): Promise<string> {
  let joined = '';
  for (const { value, field } of texts.slice(0, MAX_TRIED)) {
    if (joined.length > max) break;
    // Nothing says whether a field without a type holds HTML, and reading plain text as HTML does little harm.
    const markup = field?.type === undefined ? 'html' : fieldTypeOf(field).markup;
    if (typeof value === 'string') joined = `${joined} ${await plainTextOf(value, markup)}`.trim();
  }
  return shorten(joined, max);
}

/** The ids and addresses of the files that could stand for the record, the best first. */
export function imagesOf({ fields }: Collection, record: JsonObject): string[] {
  const values = [
    ...IMAGE_FIELDS.map((name) => valueAt(record, name)),
    ...valuesOf(fields, record, holdsFiles).map(({ value }) => value),
  ];
  return values.flatMap(fileNamedBy).slice(0, MAX_TRIED);
}

export function fileNamedBy(value: Json | undefined): string[] {
  const [first] = [value].flat();
  const name = isJsonObject(first) ? first._id : first;
  return typeof name === 'string' && name !== '' ? [name] : [];
}

/** A record with a date is an article. */
export function articleOf(record: JsonObject): PageMeta['article'] {
  const isDate = (value: Json | undefined): value is string =>
    typeof value === 'string' && /^\d{4}-\d\d-\d\d(T[\d:.Z+-]{5,20})?$/.test(value);
  const published = DATE_FIELDS.map((name) => valueAt(record, name)).find(isDate);
  if (published === undefined) return undefined;
  const authors = [record.author ?? record.authors]
    .flat()
    .slice(0, MAX_TRIED)
    .flatMap((author) =>
      isJsonObject(author) && typeof author.name === 'string' ? oneLine(author.name) : [],
    );
  return { published, modified: isDate(record._changed) ? record._changed : '', authors };
}
