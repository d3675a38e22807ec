import { AppError } from '../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import { defaultLimits, limitError, type Limits } from '../limits.ts';
import { isDateLiteral, parseDate, resolveDate, untypedEquivalents } from './dates.ts';
import { parseFieldPath } from './field-path.ts';
import { patternSize } from './pattern-cost.ts';
import { checkSyntax, parsePattern } from './pattern.ts';
import { allOf, anyOf, noneOf, type Condition, type FieldPath, type Filter } from './tree.ts';

const connectives = new Map([
  ['$and', allOf],
  ['$or', anyOf],
  ['$nor', noneOf],
]);

/** Turns MongoDB's query language, with `$bt`, `$date` and a `$not` of a plain value, into the tree. */
export function parseFilter(query: Json, timezone: string, limits: Limits = defaultLimits): Filter {
  if (termsIn(query) > limits.queryConditions) throw limitError(422, 'The query', 'queryConditions', limits);
  let sizeOfPatterns = 0;

  function filterOf(source: Json): Filter {
    if (!isJsonObject(source))
      throw new AppError(400, `A query is an object, not ${JSON.stringify(source)}.`);
    return conjunction(
      Object.entries(source).map(([key, operand]) => {
        if (!key.startsWith('$')) return fieldFilter(parseFieldPath(key), operand);
        if (key === '$not') return noneOf(filterOf(operand));
        const connect = connectives.get(key);
        if (!connect) throw unknownOperator(key);
        return connect(...listFor(key, operand).map(filterOf));
      }),
    );
  }

  function fieldFilter(path: FieldPath, operand: Json): Filter {
    if (!holdsOperators(operand)) return { kind: 'field', path, condition: equalTo(operand) };
    return conjunction(
      operatorsOf(operand).map(([operator, value]) => operatorFilter(path, operator, value, operand)),
    );
  }

  function operatorFilter(path: FieldPath, operator: string, value: Json, siblings: JsonObject): Filter {
    const positive = (name: string, operand = value): Filter => operatorFilter(path, name, operand, siblings);
    if (operator === '$ne') return noneOf(positive('$eq'));
    if (operator === '$nin') return noneOf(positive('$in', listFor(operator, value)));
    if (operator === '$not') return noneOf(fieldFilter(path, value));
    if (operator === '$exists' && isFalse(value)) return noneOf(positive('$exists', true));
    if (operator === '$all') {
      const members = listFor(operator, value);
      return members.length === 0 ? anyOf() : allOf(...members.map((member) => fieldFilter(path, member)));
    }
    return { kind: 'field', path, condition: conditionOf(operator, value, siblings) };
  }

  function conditionOf(operator: string, value: Json, siblings: JsonObject): Condition {
    const op = rangeOps.get(operator);
    if (op && isDateLiteral(value)) {
      const date = parseDate(value.$date, timezone);
      return { op, value: date.iso, date };
    }
    if (op) {
      const bound = literal(value);
      if (typeof bound !== 'object' || bound === null) return { op, value: bound };
      throw new AppError(400, `${operator} takes a number, a string, a boolean or a $date.`);
    }
    switch (operator) {
      case '$eq':
        return equalTo(value);
      case '$in':
        return oneOf(listFor(operator, value));
      case '$exists':
        return { op: 'exists' };
      case '$regex':
        return patternOf(value, siblings.$options);
      case '$size':
        if (typeof value === 'number' && value === (value | 0) && value >= 0)
          return { op: 'size', size: value };
        throw new AppError(400, `$size takes a whole number, not ${JSON.stringify(value)}.`);
      case '$elemMatch':
        if (!isJsonObject(value)) throw new AppError(400, '$elemMatch takes an object.');
        return holdsOperators(value) && !Object.keys(value).some((key) => connectives.has(key))
          ? memberMeets(value)
          : { op: 'memberMatches', filter: filterOf(value) };
      default:
        throw unknownOperator(operator);
    }
  }

  function patternOf(source: Json, options: Json | undefined): Condition {
    const pattern = parsePattern(source, options);
    sizeOfPatterns += patternSize(pattern);
    if (sizeOfPatterns > limits.patternSize)
      throw limitError(422, "The query's $regex", 'patternSize', limits);
    checkSyntax(pattern);
    return pattern;
  }

  function memberMeets(operators: JsonObject): Condition {
    const required: Condition[] = [];
    const forbidden: Condition[] = [];
    for (const [operator, value] of operatorsOf(operators)) {
      if (operator === '$ne') forbidden.push(equalTo(value));
      else if (operator === '$nin') forbidden.push(conditionOf('$in', listFor(operator, value), operators));
      else if (operator === '$not') forbidden.push(soleCondition(value));
      else if (operator === '$exists' && isFalse(value)) forbidden.push({ op: 'exists' });
      else if (operator === '$all') required.push(...listFor(operator, value).map(equalTo));
      else required.push(conditionOf(operator, value, operators));
    }
    return { op: 'memberMeets', required, forbidden };
  }

  function soleCondition(operand: Json): Condition {
    if (!holdsOperators(operand)) return equalTo(operand);
    const [first, ...others] = operatorsOf(operand);
    if (!first || others.length > 0) throw new AppError(400, 'Inside $elemMatch, $not takes one operator.');
    return conditionOf(...first, operand);
  }

  function equalTo(value: Json): Condition {
    return isDateLiteral(value) ? oneOf([value]) : { op: 'eq', value: literal(value) };
  }

  function oneOf(list: Json[]): Condition {
    const plain = list.filter((value) => !isDateLiteral(value)).map(literal);
    if (plain.length === list.length) return { op: 'in', values: plain };
    const dates = list.filter(isDateLiteral).map(({ $date }) => parseDate($date, timezone));
    return { op: 'in', values: [...plain, ...dates.flatMap(untypedEquivalents)], operands: { plain, dates } };
  }

  function literal(value: Json): Json {
    if (isDateLiteral(value)) return resolveDate(value.$date, timezone);
    if (Array.isArray(value)) return value.map(literal);
    if (!isJsonObject(value)) return value;
    const stray = Object.keys(value).find((key) => key.startsWith('$'));
    if (stray) throw new AppError(400, `${stray} stands where the query needs a value.`);
    return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, literal(member)]));
  }

  return filterOf(query);
}

/** Counts field names and operators. Each member of `$all` is a condition too, and each of `$or` at least one. */
function termsIn(value: Json, isListOfTerms = false): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (Array.isArray(value)) {
    return value.reduce<number>((sum, member) => sum + Math.max(termsIn(member), Number(isListOfTerms)), 0);
  }
  return Object.entries(value).reduce(
    (sum, [key, member]) => sum + 1 + termsIn(member, key === '$all' || connectives.has(key)),
    0,
  );
}

const rangeOps = new Map((['gt', 'gte', 'lt', 'lte'] as const).map((op) => [`$${op}`, op]));

function holdsOperators(operand: Json): operand is JsonObject {
  return (
    isJsonObject(operand) &&
    !isDateLiteral(operand) &&
    Object.keys(operand).some((key) => key.startsWith('$'))
  );
}

/** The operators of one field, with `$bt` spelt out and `$options` left to its `$regex`. */
function operatorsOf(operand: JsonObject): [string, Json][] {
  if ('$options' in operand && !('$regex' in operand)) throw new AppError(400, '$options needs a $regex.');
  return Object.entries(operand).flatMap(([operator, value]): [string, Json][] => {
    if (operator === '$options') return [];
    if (operator !== '$bt') return [[operator, value]];
    const [low, high, ...others] = listFor(operator, value);
    if (low === undefined || high === undefined || others.length > 0) {
      throw new AppError(400, '$bt takes an array of two values.');
    }
    return [
      ['$gte', low],
      ['$lte', high],
    ];
  });
}

function listFor(operator: string, operand: Json): Json[] {
  if (Array.isArray(operand)) return operand;
  throw new AppError(400, `${operator} takes an array.`);
}

function conjunction(filters: Filter[]): Filter {
  return filters.length === 1 && filters[0] ? filters[0] : { kind: 'and', filters };
}

function isFalse(value: Json): boolean {
  return value === false || value === 0 || value === null || value === 'false';
}

function unknownOperator(operator: string): AppError {
  return new AppError(400, `"${operator}" is not a query operator that can be used here.`);
}
