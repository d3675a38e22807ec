import type { FieldType } from './field-type.ts';
import { blocks } from './types/blocks.ts';
import { bool } from './types/bool.ts';
import { child } from './types/child.ts';
import { date } from './types/date.ts';
import { datetime } from './types/datetime.ts';
import { email } from './types/email.ts';
import { file } from './types/file.ts';
import { floatNumber } from './types/float-number.ts';
import { group } from './types/group.ts';
import { image } from './types/image.ts';
import { json } from './types/json.ts';
import { lookup } from './types/lookup.ts';
import { markdown } from './types/markdown.ts';
import { money } from './types/money.ts';
import { number } from './types/number.ts';
import { option } from './types/option.ts';
import { password } from './types/password.ts';
import { richtext } from './types/richtext.ts';
import { seo } from './types/seo.ts';
import { slug } from './types/slug.ts';
import { text } from './types/text.ts';
import { time } from './types/time.ts';
import { untyped } from './types/untyped.ts';

/** Every field type, by the name that a definition gives in `type`. */
export const FIELD_TYPE_REGISTRY = {
  text,
  markdown,
  richtext,
  email,
  password,
  option,
  json,
  number,
  float_number: floatNumber,
  money,
  bool,
  date,
  datetime,
  time,
  image,
  file,
  lookup,
  child,
  slug,
  group,
  blocks,
  seo,
} satisfies Record<string, FieldType>;

export type FieldTypeName = keyof typeof FIELD_TYPE_REGISTRY;

/** Undefined stands for a field that its collection does not declare. */
type TypedField = { type?: FieldTypeName; autoincrement?: boolean } | undefined;

/** Code outside the registry asks this what a field does, and never tests the name of its type. ESLint checks that. */
export function fieldTypeOf(field: TypedField): FieldType {
  if (field?.type !== undefined) return FIELD_TYPE_REGISTRY[field.type];
  return field?.autoincrement ? number : untyped;
}

export function isSecret(field: TypedField): boolean {
  return fieldTypeOf(field).isSecret === true;
}

export function holdsFiles(field: TypedField): boolean {
  return fieldTypeOf(field).references === 'files';
}

export function isLookup(field: TypedField): boolean {
  return fieldTypeOf(field).references === 'records';
}
