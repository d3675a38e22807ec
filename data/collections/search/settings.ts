// The `search` key of a definition: which text of a record is searched, and with what weight.
import { createHash } from 'node:crypto';
import type { Json, JsonObject } from '../../json.ts';
import { languageOf } from '../../locales/locales.ts';
import { ANALYZER_VERSION, type Source, type SourceText } from '../../search/analyzer.ts';
import { didYouMean } from '../../text/suggest.ts';
import { isAuthCollection } from '../auth.ts';
import type { Collection, Definition, Field, Fields } from '../definition.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { declaredFields, mapValues } from '../fields/walk.ts';
import { localeOf } from '../locales/labels.ts';

export interface SearchSettings {
  /** The top-level fields that are searched, or that hold fields that are. */
  fields: Fields;
  /** By dotted path. */
  weights: ReadonlyMap<string, number>;
  /** The languages that records are stemmed in, with the default one first. */
  languages: string[];
  /** It changes whenever a record's terms may, and then the index is rebuilt. */
  signature: string;
}

/** Says what is wrong with a definition's `search`, if anything. A hidden field may be named, and is never searched. */
export function checkSearch({ search = {}, fields = {} }: Definition): string | undefined {
  const declared = declaredFields(fields);
  const names = declared.map(({ name }) => name);
  for (const name of Object.keys(search)) {
    const named = declared.filter((each) => each.name === name);
    if (named.length === 0 && (names.length > 0 || name.includes('.')))
      return `"search" names the field "${name}", which does not exist.${didYouMean(name, names)}`;
    if (named.length > 0 && !named.some(({ field }) => holdsText(field)))
      return `"search" cannot name "${name}", which holds no text.`;
  }
  return undefined;
}

function holdsText(field: Field): boolean {
  const { isUnsearchable, hasChildren, temporal, isCheckbox } = fieldTypeOf(field);
  return !isUnsearchable && !hasChildren && !temporal && !isCheckbox;
}

function isSearchable(field: Field): boolean {
  return !field.hidden && !fieldTypeOf(field).isSecret && holdsText(field);
}

export function isSearched({ search = {} }: Definition): boolean {
  return Object.keys(search).length > 0;
}

export function searchSettingsOf(collection: Collection, locales: readonly string[]): SearchSettings {
  const weights = new Map(Object.entries(collection.search ?? {}));
  const declared = new Map(Object.entries(collection.fields ?? {}));
  const roots = [...weights.keys()].map((name) => name.split('.', 1).join()).sort();
  const isSecret = (name: string): boolean => name === 'password' && isAuthCollection(collection);
  const fields = Object.fromEntries(
    roots.filter((name) => !isSecret(name)).map((name) => [name, declared.get(name) ?? {}]),
  );
  const languages = [...new Set((collection.localized ? locales : locales.slice(0, 1)).map(languageOf))];

  const described = declaredFields(fields).map(({ name, path, field, ancestors }) => {
    const { markup, nests } = fieldTypeOf(field);
    const blockTypes = ancestors.map(({ blockType }) => blockType);
    return JSON.stringify([
      name,
      blockTypes,
      isSearchable(field) && [weightAt(weights, path), markup, nests],
    ]);
  });
  const signature = createHash('sha256')
    .update(JSON.stringify([ANALYZER_VERSION, languages, described.sort()]))
    .digest('hex');
  return { fields, weights, languages, signature };
}

/** A field in a group or a block has the group's weight, unless it is named itself. */
function weightAt(
  weights: SearchSettings['weights'],
  path: readonly (string | number)[],
): number | undefined {
  let name = '';
  let weight: number | undefined;
  for (const segment of path) {
    if (typeof segment === 'number') continue;
    name = name === '' ? segment : `${name}.${segment}`;
    weight = weights.get(name) ?? weight;
  }
  return weight;
}

export function sourceOf({ fields, weights, languages }: SearchSettings, record: JsonObject): Source {
  const texts: SourceText[] = [];
  mapValues(fields, record, (value, { field, path }) => {
    // Removing a hidden group keeps the walk out of it.
    if (!isSearchable(field)) return undefined;
    const { nests, markup } = fieldTypeOf(field);
    const weight = nests ? undefined : weightAt(weights, path);
    if (weight !== undefined) texts.push({ text: textOf(value), markup, weight });
    return value;
  });
  const own = languages.length > 1 ? languageOf(localeOf(record, languages)) : undefined;
  return { language: languages.find((language) => language === own) ?? languages[0] ?? 'en', texts };
}

function textOf(value: Json): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value);
  return typeof value === 'object' && value !== null ? Object.values(value).map(textOf).join('\n') : '';
}
