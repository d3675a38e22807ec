import type { FormField } from '../../../../data/collections/labels.ts';
import type { Json, JsonObject } from '../../../../data/json.ts';

export type FormFields = Record<string, FormField>;

export function isBlank(value: Json | undefined): boolean {
  return (
    value === undefined || value === null || value === '' || (Array.isArray(value) && value.length === 0)
  );
}

/** The value as a list, even if its field takes only one. */
export function membersOf(value: Json | undefined): Json[] {
  return isBlank(value) ? [] : [value ?? null].flat();
}

export function looksLikeId(text: string): boolean {
  return /^[\da-f]{24}$/.test(text);
}

/** A field may be called `constructor`, so inherited members must not be read. */
export function own<T>(members: Record<string, T> | undefined, name: string): T | undefined {
  return members && Object.hasOwn(members, name) ? members[name] : undefined;
}

/** A copy with one member set, or removed if the value is undefined. */
export function withMember<T>(
  members: Record<string, T> | undefined,
  name: string,
  value: T | undefined,
): Record<string, T> {
  const { [name]: _old, ...others } = members ?? {};
  return value === undefined ? others : { ...members, [name]: value };
}

/** What a new record or block begins with. A default that is worked out on saving, such as the time, is left out. */
export function defaultsOf(fields: FormFields = {}): JsonObject {
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, { default: value }]) =>
      value === undefined || JSON.stringify(value).includes('"$') ? [] : [[name, value]],
    ),
  );
}

export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`);
}

/** The fields of an item of a repeater, or of a block. Undefined for a block whose type has been removed. */
export function itemFieldsOf(field: FormField | undefined, item: JsonObject): FormFields | undefined {
  return field?.blocks ? own(field.blocks, blockTypeOf(item))?.fields : field?.fields;
}

export function blockTypeOf({ _type: type }: JsonObject): string {
  return typeof type === 'string' ? type : '';
}
