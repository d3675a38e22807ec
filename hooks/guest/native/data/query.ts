import type { Fields } from '../../../protocol/messages.ts';
import type { FieldKinds } from '../../../protocol/host-calls.ts';
import { expectType } from '../../errors.ts';
import type { Runtime } from '../../runtime.ts';
import { Conditions, quoted } from './conditions.ts';
import { CloudObject, storedName } from './object.ts';
import { objectList } from './object-list.ts';
import { batchesOf } from './result-stream.ts';

const PAGE_SIZE = 30;
const EVERY_MATCH = Number.MAX_SAFE_INTEGER;
type Names = (string | string[])[];

/** `new Cloud.Query('posts').equalTo('draft', false).descending('date').find()` */
export abstract class CloudQuery extends Conditions implements Pagehook.Query {
  readonly className: string;
  #order: Record<string, 1 | -1> = {};
  #limit: number | undefined;
  #skip = 0;
  #page = 1;
  #only: string[] = [];
  #included: string[] = [];
  #search: string | undefined;

  /** Takes a collection's name, or a class made by `Object.extend`. */
  constructor(collection: string | { className: string }) {
    super();
    this.className =
      typeof collection === 'function'
        ? (collection as { className: string }).className
        : (collection as string);
    expectType(this.className, 'string', "A Query's collection");
  }

  protected abstract get runtime(): Runtime;
  protected abstract makeObject(className: string): CloudObject;
  protected abstract makeQuery(className: string): CloudQuery;

  /** Keeps the records that match any of these queries. */
  anyOf(queries: CloudQuery[]): this {
    return this.where({ $or: queries.map((query) => query.toQuery()) });
  }

  #sortBy(names: Names, direction: 1 | -1, kept: Fields): this {
    const keys = listOf(names).map((name) => [storedName(name), direction]);
    this.#order = { ...kept, ...Object.fromEntries(keys) } as Record<string, 1 | -1>;
    return this;
  }

  ascending(...names: Names): this {
    return this.#sortBy(names, 1, {});
  }

  descending(...names: Names): this {
    return this.#sortBy(names, -1, {});
  }

  addAscending(...names: Names): this {
    return this.#sortBy(names, 1, this.#order);
  }

  addDescending(...names: Names): this {
    return this.#sortBy(names, -1, this.#order);
  }

  limit(count: unknown): this {
    this.#limit = wholeNumber(count, 'limit');
    return this;
  }

  per(count: unknown): this {
    return this.limit(count);
  }

  skip(count: unknown): this {
    this.#skip = wholeNumber(count, 'skip');
    return this;
  }

  page(number: unknown): this {
    this.#page = Math.max(1, wholeNumber(number, 'page'));
    return this;
  }

  only(...names: Names): this {
    this.#only.push(...listOf(names));
    return this;
  }

  include(...names: Names): this {
    this.#included.push(...listOf(names));
    return this;
  }

  /** Words anywhere in the record, or with two arguments, in one field. */
  search(first: unknown, words?: string | number): this {
    if (words === undefined) this.#search = String(first);
    else for (const word of String(words).split(/\s+/)) this.matches(String(first), quoted(word), 'i');
    return this;
  }

  async *#batches(max: number, extra?: Fields): AsyncGenerator<CloudObject[]> {
    const { runtime, className: collection } = this;
    const shown = [...this.#only.map(storedName), '_created', '_changed'];
    const hints = {
      $orderby: this.#order,
      $skip: this.#skip + (this.#page - 1) * (this.#limit ?? PAGE_SIZE),
      $max: max,
      $fields: this.#only.length > 0 ? Object.fromEntries(shown.map((name) => [name, 1])) : undefined,
    };
    const query = extra ? { $and: [this.toQuery(), extra] } : this.toQuery();
    let kinds: FieldKinds | undefined;
    const batches = batchesOf(runtime, async () => {
      const first = await runtime.ask('records.scan', {
        collection,
        query,
        hints,
        search: this.#search,
        isTyped: true,
      });
      kinds = first.kinds;
      return first;
    });
    for await (const records of batches) {
      const objects = records.map((record) => this.makeObject(collection).adopt(record, { kinds }));
      for (const path of this.#included) await this.#fetchRelated(objects, path.split('.'));
      yield objects;
    }
  }

  /** Loads the references that hold only an id so far, with one query for each collection. */
  async #fetchRelated(objects: CloudObject[], [field = '', ...deeper]: string[]): Promise<void> {
    const related = objects
      .flatMap((object) => object.get(field))
      .filter((value) => value instanceof CloudObject);
    const bare = related.filter((object) => object.createdAt === undefined || deeper.length > 0);
    for (const className of new Set(bare.map((object) => object.className))) {
      const wanted = bare.filter((object) => object.className === className);
      const query = this.makeQuery(className).containedIn(
        'id',
        wanted.map(({ id }) => id),
      );
      const found = new Map((await query.findAll()).map((object) => [object.id, object]));
      for (const object of wanted) object.become(found.get(object.id) ?? object);
    }
    if (deeper.length > 0) await this.#fetchRelated(related, deeper);
  }

  async #all(max: number, extra?: Fields): Promise<CloudObject[]> {
    const objects: CloudObject[] = [];
    for await (const batch of this.#batches(max, extra)) for (const object of batch) objects.push(object);
    return objects;
  }

  /** One page of matches. */
  find(): Promise<CloudObject[]> {
    return this.#all(this.#limit ?? PAGE_SIZE);
  }

  findAll(): Promise<CloudObject[]> {
    return this.#all(EVERY_MATCH);
  }

  async first(): Promise<CloudObject | undefined> {
    return (await this.#all(1))[0];
  }

  async get(id: unknown): Promise<CloudObject> {
    const [object] = await this.#all(1, { _id: { $in: typeof id === 'string' ? [id] : [] } });
    if (object) return object;
    const error = new Error(
      `The collection "${this.className}" has no record with the id ${JSON.stringify(id)}.`,
    );
    throw Object.assign(error, { name: 'NotFoundError', status: 404 });
  }

  count(): Promise<number> {
    return this.runtime.ask('records.count', {
      collection: this.className,
      query: this.toQuery(),
      search: this.#search,
      isTyped: true,
    });
  }

  async each(visit: (object: CloudObject) => unknown): Promise<void> {
    await this.eachBatch(async (objects) => {
      for (const object of objects) await visit(object);
    });
  }

  async eachBatch(visit: (objects: CloudObject[]) => unknown, { batchSize = 100 } = {}): Promise<void> {
    const waiting: CloudObject[] = [];
    for await (const batch of this.#batches(this.#limit ?? EVERY_MATCH)) {
      for (const object of batch) if (waiting.push(object) >= batchSize) await visit(waiting.splice(0));
    }
    if (waiting.length > 0) await visit(waiting);
  }

  /** An empty list, which `fetch` fills. */
  collection(): Pagehook.EntryList<string> {
    return objectList(() => this.#all(this.#limit ?? (this.#page > 1 ? PAGE_SIZE : EVERY_MATCH)));
  }
}

function listOf(names: Names): string[] {
  return names
    .join()
    .split(/\s*,\s*/)
    .filter(Boolean);
}

function wholeNumber(value: unknown, method: string): number {
  const number = Number(value);
  if (Number.isSafeInteger(number) && number >= 0) return number;
  throw new TypeError(`${method} takes a whole number from 0 up, not ${String(value)}.`);
}
