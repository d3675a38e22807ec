// What editors call collections, fields and records.
import type { JsonObject } from '../json.ts';
import { labelOf } from '../text/label.ts';
import type { Definition, Field, Fields } from './definition.ts';
import { fieldTypeOf } from './fields/registry.ts';
import { blocksOf, fieldsOfItem } from './fields/walk.ts';
import { valueAt } from './record.ts';

/** A field as a form needs it: it has a label, and each of these keys is absent unless it has the type given here. */
export interface FormField extends Field {
  label: string;
  help?: string | undefined;
  multiline?: boolean | undefined;
  min?: number | undefined;
  max?: number | undefined;
  from?: string | undefined;
  fields?: Record<string, FormField> | undefined;
  blocks?: Record<string, { label: string; fields: Record<string, FormField> }> | undefined;
}

const USUAL_TITLES = ['title', 'name', 'headline', 'label', 'subject', 'email'];

/** The field that names a record: the declared `title`, one with a usual name, or else the first line of text. */
export function titleFieldOf({
  title,
  fields = {},
}: Pick<Definition, 'title' | 'fields'>): string | undefined {
  if (title !== undefined) return title;
  const lines = Object.keys(fields).filter((name) => isPlainText(fields[name]));
  return USUAL_TITLES.find((name) => lines.includes(name)) ?? lines[0];
}

/** What names a record in lists and mails. It is empty if the record has nothing to be named by. */
export function titleOf(collection: Definition & { name: string }, record: JsonObject): string {
  if (collection.single) return labelOf(collection.name, collection);
  const undeclared = USUAL_TITLES.filter((name) => collection.fields?.[name] === undefined);
  for (const name of [titleFieldOf(collection) ?? [], undeclared].flat()) {
    const value = valueAt(record, name);
    if (typeof value === 'number' || (typeof value === 'string' && value.trim() !== '')) return String(value);
  }
  return '';
}

function isPlainText(field: Field | undefined): boolean {
  const { cellKind = 'text', isSecret, markup } = fieldTypeOf(field);
  return cellKind === 'text' && !isSecret && !markup && !field?.hidden;
}

export function formFieldsOf(fields: Fields | undefined, withHidden = true): Record<string, FormField> {
  const shown = Object.entries(fields ?? {}).filter(([, field]) => withHidden || !field.hidden);
  return mapEntries(Object.fromEntries(shown), (name, field) => {
    const { help, multiline, min, max, from } = field;
    const { nests, hasChildren } = fieldTypeOf(field);
    return {
      ...field,
      ...(hasChildren && { collection: field.collection ?? name }),
      label: labelOf(name, { label: fieldTypeOf(field).defaultLabel, ...field }),
      help: typeof help === 'string' ? help : undefined,
      multiline: typeof multiline === 'boolean' ? multiline : undefined,
      min: typeof min === 'number' ? min : undefined,
      max: typeof max === 'number' ? max : undefined,
      from: typeof from === 'string' ? from : undefined,
      fields: nests === 'fields' ? formFieldsOf(fieldsOfItem(field, {}), withHidden) : undefined,
      blocks:
        nests === 'blocks'
          ? mapEntries(blocksOf(field), (type, block) => ({
              label: labelOf(type, block),
              fields: formFieldsOf(block.fields, withHidden),
            }))
          : undefined,
    };
  });
}

function mapEntries<From, To>(
  object: Record<string, From>,
  convert: (key: string, value: From) => To,
): Record<string, To> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(key, value)]));
}
