import { isJsonObject, type Json, type JsonScalar } from '../../json.ts';
import type { CompileRegex } from '../../query/pattern.ts';
import type { Condition, FieldPath, Filter } from '../../query/tree.ts';
import { childOf } from './members.ts';

/** `undefined` is a missing field. */
type Test = (value: Json | undefined) => boolean;

const ACCEPTS = {
  gt: (order: number) => order > 0,
  gte: (order: number) => order >= 0,
  lt: (order: number) => order < 0,
  lte: (order: number) => order <= 0,
};

/** Whether a document matches, as MongoDB would say. */
export function matcherOf(filter: Filter, compileRegex: CompileRegex): Test {
  if (filter.kind === 'field') {
    const { path, condition } = filter;
    const test = testOf(condition, compileRegex);
    const isAboutArrays = ['size', 'memberMatches', 'memberMeets'].includes(condition.op);
    const testField: Test = isAboutArrays
      ? test
      : (value) => test(value) || (Array.isArray(value) && value.some(test));
    return (document) => anyAlong(path, document, test, testField);
  }
  const tests = filter.filters.map((part) => matcherOf(part, compileRegex));
  if (filter.kind === 'and') return (document) => tests.every((test) => test(document));
  const wanted = filter.kind === 'or';
  return (document) => tests.some((test) => test(document)) === wanted;
}

/** A path that ends on a position in an array tests that member alone; any other tests a field. */
function anyAlong(path: FieldPath, document: Json | undefined, testMember: Test, testField: Test): boolean {
  function within(parent: Json | undefined, depth: number): boolean {
    const value = childOf(parent, path[depth] ?? '');
    return depth === path.length - 1 ? testField(value) : below(value, depth + 1);
  }

  function below(parent: Json | undefined, depth: number): boolean {
    if (!Array.isArray(parent)) return within(parent, depth);
    if (parent.some((member) => isJsonObject(member) && within(member, depth))) return true;
    const atPosition = childOf(parent, path[depth] ?? '');
    if (atPosition === undefined) return false;
    if (depth === path.length - 1) return testMember(atPosition);
    return isContainer(atPosition) && below(atPosition, depth + 1);
  }

  return within(document, 0);
}

function testOf(condition: Condition, compileRegex: CompileRegex): Test {
  switch (condition.op) {
    case 'eq':
      return isAmong([condition.value]);
    case 'in':
      return isAmong(condition.values);
    case 'exists':
      return (value) => value !== undefined;
    case 'size':
      return (value) => Array.isArray(value) && value.length === condition.size;
    case 'regex': {
      const test = compileRegex(condition.pattern, condition.flags);
      return (value) => typeof value === 'string' && test(value);
    }
    case 'memberMatches': {
      const matches = matcherOf(condition.filter, compileRegex);
      return (value) =>
        Array.isArray(value) && value.some((member) => isContainer(member) && matches(member));
    }
    case 'memberMeets': {
      const required = condition.required.map((part) => testOf(part, compileRegex));
      const forbidden = condition.forbidden.map((part) => testOf(part, compileRegex));
      const meets: Test = (member) =>
        required.every((test) => test(member)) && !forbidden.some((test) => test(member));
      return (value) => Array.isArray(value) && value.some(meets);
    }
    default:
      return (value) => ACCEPTS[condition.op](compare(value ?? null, condition.value));
  }
}

/** Objects are equal only with their keys in the same order, which is what their JSON text tells. */
function isAmong(values: readonly Json[]): Test {
  const scalars = new Set(values.filter((value) => !isContainer(value)));
  const texts = new Set(values.filter(isContainer).map((value) => JSON.stringify(value)));
  return (value = null) =>
    isContainer(value) ? texts.size > 0 && texts.has(JSON.stringify(value)) : scalars.has(value);
}

/** NaN for values of different types, which are neither less, equal nor greater. */
function compare(value: Json, bound: JsonScalar): number {
  if (value === bound) return 0;
  if (typeof value === 'string' && typeof bound === 'string')
    return Buffer.from(value).compare(Buffer.from(bound));
  return bound !== null && typeof value === typeof bound ? Number(value) - Number(bound) : NaN;
}

function isContainer(value: Json): boolean {
  return typeof value === 'object' && value !== null;
}
