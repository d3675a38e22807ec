/** Stands for a value whose query is still running. Whatever is made from it is pending too. */
export const PENDING = Symbol('pending');
export type Pending = typeof PENDING;

/** An object with a property under this key prints as that property. No record or request can contain a symbol. */
export const PRINTS_AS = Symbol('prints as');

/** Text that needs no escaping in one kind of page. To another helper it is a plain string. */
export class Markup {
  readonly text: string;
  /** The name of the escaper under which the text is safe. */
  readonly safeIn: string | undefined;

  constructor(text: string, safeIn?: string) {
    this.text = text;
    this.safeIn = safeIn;
  }
}

/** The text with which a page has filled a block of its layout. */
export class BlockText extends Markup {
  /** The name of the position that its values were escaped for. If undefined, it is printed unchanged anywhere. */
  readonly madeFor: string | undefined;

  constructor(text: string, safeIn: string, madeFor: string | undefined) {
    super(text, safeIn);
    this.madeFor = madeFor;
  }
}

/** The result of `tojson` and `rawjson`. A `#context` uses the value itself, and never parses the text. */
export class JsonText extends Markup {
  readonly value: unknown;

  constructor(text: string, value: unknown) {
    super(text);
    this.value = value;
  }
}

export function plain(value: unknown): unknown {
  return value instanceof Markup ? value.text : value;
}

/** Unlike `String`, this calls nothing that a record could replace with a field named `toString`. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'object' || value === null) return '';
  if (value instanceof Markup) return value.text;
  if (Array.isArray(value)) return value.map(textOf).join(',');
  return PRINTS_AS in value ? textOf(value[PRINTS_AS]) : '[object Object]';
}

export function toFiniteNumber(value: unknown): number | undefined {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof number === 'number' && Number.isFinite(number) ? number : undefined;
}

export function hasField(holder: unknown, name: string): holder is Record<string, unknown> {
  return holder !== null && holder !== undefined && Object.hasOwn(holder, name);
}

/** Follows a path through own properties only, so that no page can reach a prototype. */
export function fieldAt(holder: unknown, path: readonly string[], from = 0): unknown {
  let value = holder;
  for (let index = from; index < path.length && value !== PENDING; index++) {
    const name = path[index] as string;
    value = plain(value);
    value = hasField(value, name) ? value[name] : undefined;
  }
  return value;
}

/** Reads a field that an argument names: `price`, `author.name` or `tags[0]`. */
export function fieldReader(field: unknown): (holder: unknown) => unknown {
  const name = textOf(field);
  const path = Array.isArray(field) ? field.map(textOf) : name.split(/[.[\]]/).filter(Boolean);
  return (holder) => (hasField(holder, name) ? holder[name] : fieldAt(holder, path));
}
