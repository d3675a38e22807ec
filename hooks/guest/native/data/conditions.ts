import { types } from 'node:util';
import type { Fields } from '../../../protocol/messages.ts';
import { CloudObject, storedName } from './object.ts';
import { wireQuery } from './wire-query.ts';

/** The filter methods of a Query. Their arguments are always literal values, never query operators. */
export class Conditions {
  readonly #parts: Fields[] = [];

  toQuery(): Fields {
    return this.#parts.length > 1 ? { $and: this.#parts } : (this.#parts[0] ?? {});
  }

  protected where(query: Fields): this {
    this.#parts.push(wireQuery(query));
    return this;
  }

  #among(field: string, operator: '$in' | '$nin' | '$all', values: unknown): this {
    const list = [values].flat();
    const isReference = list.some((value) => value instanceof CloudObject);
    const comparable = list.filter((value) => value !== undefined && !containsOperator(value));
    if (operator === '$all' && comparable.length < list.length) return this.#nothing();
    const plain = comparable.map((value) => (value instanceof CloudObject ? value.id : value));
    return this.where({ [isReference ? `${field}._id` : storedName(field)]: { [operator]: plain } });
  }

  #compare(field: string, operator: string, value: unknown): this {
    // A parameter that was left out must not find the records that lack the field.
    if (value === undefined || containsOperator(value)) return operator === '$ne' ? this : this.#nothing();
    if (value instanceof CloudObject) return this.where({ [`${field}._id`]: { [operator]: value.id } });
    return this.where({ [storedName(field)]: { [operator]: value } });
  }

  #nothing(): this {
    return this.where({ _id: { $in: [] } });
  }

  equalTo(field: string, value: unknown): this {
    return this.#compare(field, '$eq', value);
  }

  notEqualTo(field: string, value: unknown): this {
    return this.#compare(field, '$ne', value);
  }

  greaterThan(field: string, value: unknown): this {
    return this.#compare(field, '$gt', value);
  }

  greaterThanOrEqualTo(field: string, value: unknown): this {
    return this.#compare(field, '$gte', value);
  }

  lessThan(field: string, value: unknown): this {
    return this.#compare(field, '$lt', value);
  }

  lessThanOrEqualTo(field: string, value: unknown): this {
    return this.#compare(field, '$lte', value);
  }

  containedIn(field: string, values: unknown): this {
    return this.#among(field, '$in', values);
  }

  notContainedIn(field: string, values: unknown): this {
    return this.#among(field, '$nin', values);
  }

  containsAll(field: string, values: unknown): this {
    return this.#among(field, '$all', values);
  }

  exists(field: string): this {
    return this.where({ [storedName(field)]: { $exists: true } });
  }

  doesNotExist(field: string): this {
    return this.where({ [storedName(field)]: { $exists: false } });
  }

  contains(field: string, text: unknown): this {
    return this.matches(field, quoted(text));
  }

  startsWith(field: string, text: unknown): this {
    return this.matches(field, `^${quoted(text)}`);
  }

  endsWith(field: string, text: unknown): this {
    return this.matches(field, `${quoted(text)}$`);
  }

  matches(field: string, pattern: unknown, flags?: string): this {
    const $regex = types.isRegExp(pattern) ? pattern : String(pattern);
    return this.where({ [storedName(field)]: { $regex, ...(flags && { $options: flags }) } });
  }
}

export function quoted(text: unknown): string {
  return String(text).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Detects operator injection. No stored value has a key that begins with `$`, so such a value matches nothing. */
function containsOperator(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || value instanceof CloudObject) return false;
  return Object.entries(value).some(([key, member]) => key.startsWith('$') || containsOperator(member));
}
