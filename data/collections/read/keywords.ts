import type { Json, JsonObject } from '../../json.ts';
import { project } from '../../query/projection.ts';
import type { FieldPath } from '../../query/tree.ts';
import { foldText } from '../../text/fold.ts';
import { fieldTypeOf } from '../fields/registry.ts';
import { WORD_FIELDS } from '../record.ts';
import type { Schema } from '../schema.ts';

const WORD = /[\p{L}\p{N}\p{M}]+(?:[-_'’][\p{L}\p{N}\p{M}]+)*/gu;
/** A timestamp in an untyped field is not searched, since its parts would match any small number. */
const TIMESTAMP = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

export type WordFields = { _keywords: string[]; _tags: string };

export function isWordPath([name = '']: FieldPath): boolean {
  return WORD_FIELDS.includes(name);
}

/** The words of a search, folded. */
export function wordsOf(text: string): string[] {
  return foldText(text).match(WORD) ?? [];
}

/** Whether text contains each of a search's words. `oneil` is in `O’Neil` too, but `we'll` is not in `well`. */
export function containsAll(text: string, words: readonly string[]): boolean {
  const folded = foldText(text);
  let unquoted: string | undefined;
  return words.every(
    (word) => folded.includes(word) || (unquoted ??= folded.replaceAll("'", '')).includes(word),
  );
}

/** The fields that keyword search skips. Hidden fields are always among them, whoever is searching. */
export function unsearchableFieldsOf({ hiddenFields, fields, nested }: Schema): string[] {
  // Blocks of different types may share a path.
  const searched = nested.filter(({ field }) => !fieldTypeOf(field).isUnsearchable).map(({ name }) => name);
  return [
    ...hiddenFields,
    ...nested.map(({ name }) => name).filter((name) => !searched.includes(name)),
    ...new Set(nested.map(({ path }) => [...path.slice(0, -1), '_type'].join('.'))),
    ...[...fields].filter(([, field]) => fieldTypeOf(field).isUnsearchable).map(([name]) => name),
  ];
}

/** The searchable values of a record's own fields, as one text. */
export function searchableTextOf(unsearchable: readonly string[], record: JsonObject): string {
  const texts: string[] = [];
  function collect(value: Json): void {
    if (typeof value === 'string' && TIMESTAMP.test(value)) return;
    if (typeof value === 'string' || typeof value === 'number') texts.push(String(value));
    else if (typeof value === 'object' && value !== null) Object.values(value).forEach(collect);
  }
  const paths = unsearchable.filter((name) => name.includes('.')).map((name) => name.split('.'));
  const searched = paths.length > 0 ? project(record, { mode: 'without', paths }) : record;
  for (const [name, value] of Object.entries(searched)) {
    if (!unsearchable.includes(name) && !name.startsWith('_')) collect(value);
  }
  return texts.join(' ');
}

/** The distinct words of a record's own fields. They keep their accents, since callers see them. */
export function wordFieldsOf(unsearchable: readonly string[], record: JsonObject): WordFields {
  const _keywords = [
    ...new Set(searchableTextOf(unsearchable, record).normalize().toLowerCase().match(WORD)),
  ];
  return { _keywords, _tags: _keywords.join(' ') };
}
