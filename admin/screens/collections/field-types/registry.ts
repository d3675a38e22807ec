import type { Field } from '../../../../data/collections/definition.ts';
import type { FieldTypeName } from '../../../../data/collections/fields/registry.ts';
import type { Json } from '../../../../data/json.ts';
import type { AdminFieldType } from './field-type.ts';
import { blocks } from './types/blocks.ts';
import { bool } from './types/bool.ts';
import { child } from './types/child.ts';
import { date } from './types/date.ts';
import { datetime } from './types/datetime.ts';
import { email } from './types/email.ts';
import { file } from './types/file.ts';
import { floatNumber } from './types/float-number.ts';
import { group } from './types/group.ts';
import { image } from './types/image.tsx';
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

/** In the order that the schema editor lists them. It does not compile unless it has every type of the server's. */
export const FIELD_TYPE_REGISTRY: Record<FieldTypeName, AdminFieldType> = {
  text,
  markdown,
  richtext,
  slug,
  email,
  password,
  number,
  float_number: floatNumber,
  money,
  bool,
  option,
  date,
  datetime,
  time,
  image,
  file,
  lookup,
  child,
  group,
  blocks,
  seo,
  json,
};

const untyped: AdminFieldType = { ...text, label: 'Any', filtersByLiteral: true };

/** Code outside the registry asks this what a field does, and never tests the name of its type. ESLint checks that. */
export function fieldTypeOf(field: { type?: FieldTypeName } | undefined): AdminFieldType {
  return field?.type === undefined ? untyped : FIELD_TYPE_REGISTRY[field.type];
}

/** The type whose control edits a field. Where none is declared, its settings and its value decide. */
export function editingTypeOf(field: Field, value: Json | undefined): AdminFieldType {
  if (field.type !== undefined) return FIELD_TYPE_REGISTRY[field.type];
  if (field.options) return option;
  if (typeof value === 'number' || field.autoincrement) return number;
  return typeof value === 'boolean' ? bool : text;
}
