import type { Json, JsonObject } from '../../json.ts';
import type { FieldPath } from '../../query/tree.ts';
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

export function wordsOf(text: string): string[] {
  return folded(text).match(WORD) ?? [];
}

/** A quick pre-check on a record's JSON text. It is safe because JSON escapes no character that a word can contain. */
export function containsAll(text: string, words: readonly string[]): boolean {
  const whole = folded(text);
  return words.every((word) => whole.includes(word));
}

function folded(text: string): string {
  return text.normalize().toLowerCase();
}

/** The fields that keyword search skips. Hidden fields are always among them, whoever is searching. */
export function unsearchableFieldsOf({ hiddenFields, fields }: Schema): string[] {
  return [
    ...hiddenFields,
    ...[...fields].filter(([, field]) => fieldTypeOf(field).isUnsearchable).map(([name]) => name),
  ];
}

/** The distinct words of a record's own fields. */
export function wordFieldsOf(unsearchable: readonly string[], record: JsonObject): WordFields {
  const words = new Set<string>();
  function collect(value: Json): void {
    if (typeof value === 'string' && TIMESTAMP.test(value)) return;
    if (typeof value === 'string' || typeof value === 'number') {
      for (const word of wordsOf(String(value))) words.add(word);
    } else if (typeof value === 'object' && value !== null) Object.values(value).forEach(collect);
  }
  for (const [name, value] of Object.entries(record)) {
    if (!unsearchable.includes(name) && !name.startsWith('_')) collect(value);
  }
  const _keywords = [...words];
  return { _keywords, _tags: _keywords.join(' ') };
}
