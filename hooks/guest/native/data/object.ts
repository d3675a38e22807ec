import { isDeepStrictEqual } from 'node:util';
import type { Fields } from '../../../protocol/messages.ts';
import type { FieldKinds } from '../../../protocol/host-calls.ts';
import { expectType } from '../../errors.ts';
import type { Database } from './db.ts';

const META_ALIASES = new Map([
  ['id', '_id'],
  ['created_at', '_created'],
  ['createdAt', '_created'],
  ['updated_at', '_changed'],
  ['updatedAt', '_changed'],
]);
const META_FIELDS = new Set([
  '_id',
  '_created',
  '_changed',
  '_createdby',
  '_changedby',
  '_version',
  '_keywords',
  '_tags',
]);

/** The field that a name stands for in a query: `created_at` is `_created`. */
export const storedName = (name: string): string => META_ALIASES.get(name) ?? name;

/** A record, which remembers what was set since it was read, and saves only that. */
export abstract class CloudObject implements Pagehook.Entry {
  readonly className: string;
  /** Undefined until the first save. The declarations spare authors that check, and `isNew` makes it. */
  id!: string;
  attributes: Fields = {};
  #meta: Fields = {};
  #previous: Fields = {};
  #kinds: FieldKinds = {};
  #saving: Promise<unknown> | undefined;
  /** By field, the operator that `save` will send, with its operand for `$inc`. */
  #unsaved = new Map<string, { operator: '$set' | '$unset' | '$inc'; amount?: number }>();

  constructor(className: string, attributes?: Fields) {
    expectType(className, 'string', "An Object's collection");
    this.className = className;
    if (!attributes) return;
    const { id, ...rest } = attributes;
    if (typeof id === 'string') this.id = id;
    this.set(typeof id === 'string' ? rest : attributes);
  }

  abstract fetch(options?: { include?: string | string[] }): Promise<this>;
  protected abstract get database(): Database;
  protected abstract make(className: string): CloudObject;

  get createdAt(): Date | undefined {
    return dateOf(this.#meta._created);
  }

  get updatedAt(): Date | undefined {
    return dateOf(this.#meta._changed);
  }

  /** Loads a stored record into this Object. `previous` is the version that `hasChanged` compares with. */
  adopt(
    record: Fields,
    { kinds = this.#kinds, previous = record }: { kinds?: FieldKinds | undefined; previous?: Fields } = {},
  ): this {
    this.id = record._id as string;
    this.#meta = record;
    this.#previous = previous;
    this.#kinds = kinds;
    if (this.#unsaved.size > 0) this.#unsaved.clear();
    this.attributes = {};
    for (const key in record) {
      if (!META_FIELDS.has(key)) this.attributes[key] = this.#revived(record[key], key);
    }
    return this;
  }

  /** Takes the state of another Object for the same record. */
  become(other: CloudObject): this {
    const { attributes } = other;
    this.adopt(other.#meta, { kinds: other.#kinds }).attributes = attributes;
    return this;
  }

  #revived(value: unknown, key: string): unknown {
    const kind = this.#kinds[key];
    if (typeof kind === 'object' && value) {
      const related = ([value].flat() as (Fields | string)[]).map((member) =>
        this.make(kind.collection).adopt(typeof member === 'string' ? { _id: member } : member),
      );
      return kind.many ? related : related[0];
    }
    if (Array.isArray(value)) return value.map((member) => this.#revived(member, key));
    return isReference(value) ? this.make(value._collection).adopt({ _id: value._id }) : value;
  }

  get(key: string): unknown {
    if (Object.hasOwn(this.attributes, key)) return this.#dated(this.attributes[key], key);
    const name = storedName(key);
    if (name === '_id') return this.id;
    if (!META_FIELDS.has(name)) return undefined;
    return name === key ? this.#meta[name] : dateOf(this.#meta[name]);
  }

  #dated(value: unknown, key: string): unknown {
    return this.#kinds[key] === 'date' ? (dateOf(value) ?? value) : value;
  }

  has(key: string): boolean {
    return (this.get(key) ?? undefined) !== undefined;
  }

  set(keyOrFields: string | Fields, value?: unknown): this {
    const entries =
      typeof keyOrFields === 'string' ? [[keyOrFields, value] as const] : Object.entries(keyOrFields);
    for (const [key, member] of entries) {
      if (member === undefined) this.unset(key);
      else this.#change(key, member, { operator: '$set' });
    }
    return this;
  }

  unset(key: string): this {
    Reflect.deleteProperty(this.attributes, key);
    this.#unsaved.set(key, { operator: '$unset' });
    return this;
  }

  /** Atomic in the store, unless the field was also set since the last save. */
  increment(key: string, amount = 1): this {
    const { operator = '$inc', amount: earlier = 0 } = this.#unsaved.get(key) ?? {};
    const change =
      operator === '$inc' ? { operator, amount: earlier + amount } : { operator: '$set' as const };
    this.#change(key, Number(this.get(key) ?? 0) + amount, change);
    return this;
  }

  #change(key: string, value: unknown, change: { operator: '$set' | '$inc'; amount?: number }): void {
    if (key === '__proto__' || key.startsWith('$')) throw new TypeError(`A field cannot be named "${key}".`);
    this.attributes[key] = value;
    this.#unsaved.set(key, change);
  }

  hasChanged(key?: string): boolean {
    const keys = key === undefined ? Object.keys({ ...this.#previous, ...this.attributes }) : [key];
    const differs = (name: string): boolean =>
      !isDeepStrictEqual(
        this.#previous[name],
        this.#unsaved.has(name) ? plain(storable(this.attributes[name])) : this.#meta[name],
      );
    return keys.some((name) => !META_FIELDS.has(name) && differs(name));
  }

  previous(key: string): unknown {
    return this.#dated(this.#revived(this.#previous[key], key), key);
  }

  changedAttributes(): Fields | false {
    const keys = Object.keys({ ...this.#previous, ...this.attributes }).filter((key) => this.hasChanged(key));
    return keys.length > 0 && Object.fromEntries(keys.map((key) => [key, this.get(key)]));
  }

  previousAttributes(): Fields {
    const keys = Object.keys(this.#previous).filter((key) => !META_FIELDS.has(key));
    return Object.fromEntries(keys.map((key) => [key, this.previous(key)]));
  }

  isNew(): boolean {
    return (this.id as string | undefined) === undefined;
  }

  /** The fields that were set since the last save; one that was unset is undefined. */
  unsavedFields(): Fields {
    return Object.fromEntries([...this.#unsaved.keys()].map((key) => [key, storable(this.attributes[key])]));
  }

  async save(keyOrFields?: string | Fields | null, value?: unknown): Promise<this> {
    if (keyOrFields) this.set(keyOrFields, value);
    for (const related of Object.values(this.attributes).flat()) {
      if (related instanceof CloudObject && related.isNew()) await related.save();
    }
    // Saves run one at a time, or two saves of a new Object would create two records.
    const write = (): Promise<void> => this.#write();
    await (this.#saving = this.#saving?.then(write, write) ?? write());
    return this;
  }

  async #write(): Promise<void> {
    const { database, className, id } = this;
    const sent = new Map(this.#unsaved);
    const isNew = this.isNew();
    if (!isNew && sent.size === 0) return;
    const update: Record<string, Fields> = {};
    for (const [key, { operator, amount }] of sent) {
      (update[operator] ??= {})[key] = amount ?? storable(this.attributes[key]) ?? null;
    }
    const record = await (isNew
      ? database.insertOne(className, this.unsavedFields())
      : database.updateOne(className, id, update));

    const beforeSave = this.attributes;
    const setSince = [...this.#unsaved].filter(([key, change]) => sent.get(key) !== change);
    this.adopt(record);
    // Related Objects stay as they are, with the fields that they have, and a Date stays a Date.
    for (const [key, value] of Object.entries(beforeSave)) {
      const isSameDate = value instanceof Date && value.toJSON() === record[key];
      if (isSameDate || [value].flat()[0] instanceof CloudObject) this.attributes[key] = value;
    }
    for (const [key, { operator, amount }] of setSince) {
      if (operator === '$inc') this.increment(key, (amount ?? 0) - (sent.get(key)?.amount ?? 0));
      else this.set(key, beforeSave[key]);
    }
  }

  async destroy(): Promise<this> {
    if (!this.isNew()) await this.database.removeOne(this.className, this.id);
    return this;
  }

  toJSON(): Fields {
    return {
      id: this.id,
      ...this.attributes,
      created_at: this.#meta._created,
      updated_at: this.#meta._changed,
    };
  }
}

function dateOf(text: unknown): Date | undefined {
  return typeof text === 'string' ? new Date(text) : undefined;
}

/** Converts Objects to references. A lookup field stores only the `_id`, and any other field the whole reference. */
function storable(value: unknown): unknown {
  if (value instanceof CloudObject) return { _id: value.id, _collection: value.className };
  return Array.isArray(value) ? value.map(storable) : value;
}

function isReference(value: unknown): value is { _id: string; _collection: string } {
  return (
    typeof value === 'object' &&
    value !== null &&
    typeof (value as Fields)._collection === 'string' &&
    '_id' in value
  );
}

function plain(value: unknown): unknown {
  return value === undefined ? undefined : JSON.parse(JSON.stringify(value));
}
