import JSON5 from 'json5';
import { AppError, messageOf } from '../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../json.ts';
import { parseExactJson } from '../text/numbers.ts';
import { matchingLongNumbers } from './long-numbers.ts';
import { EXTRAS } from './record-query.ts';

/** A query and hints as objects, as the parameters of a URL, or both. The objects take precedence. */
export interface QueryInput {
  query?: Json | undefined;
  hints?: Json | undefined;
  parameters?: URLSearchParams | undefined;
}

export interface RawQuery {
  query: JsonObject;
  hints: JsonObject;
}

/** Folds the parameters of `GET /rest/c` into the query and the hints that they stand for. */
export function rawQueryOf({ query = {}, hints = {}, parameters }: QueryInput): RawQuery {
  if (!isJsonObject(query)) throw new AppError(400, `A query is an object, not ${JSON.stringify(query)}.`);
  if (!isJsonObject(hints)) throw new AppError(400, 'Hints are an object, such as {"$max": 10}.');
  if (!parameters) return { query, hints };
  return {
    query: { ...queryParameter(parameters), ...query },
    hints: { ...hintsFrom(parameters), ...objectParameter(parameters, 'h'), ...hints },
  };
}

/** Whether the response is the `data` alone, the data with its `totals`, or only the `count`. */
export function envelopeOf(parameters: URLSearchParams | undefined): 'data' | 'totals' | 'count' {
  if (parameters?.get('totals') !== 'true') return 'data';
  return parameters.get('count') === 'true' ? 'count' : 'totals';
}

function hintsFrom(parameters: URLSearchParams): JsonObject {
  const hints: JsonObject = {};
  for (const name of ['skip', 'max', 'filter', ...EXTRAS]) {
    const value = parameters.get(name);
    if (value) hints[`$${name}`] = value;
  }
  for (const name of ['groupby', 'aggregate']) {
    const values = parameters.getAll(name).filter((value) => value !== '');
    if (values.length > 0) hints[`$${name}`] = values;
  }
  const directions = parameters.getAll('dir');
  const order = parameters
    .getAll('sort')
    .map((field, index): [string, Json] => [field, directions[index] || 1])
    .filter(([field]) => field !== '');
  if (order.length > 0) hints.$orderby = Object.fromEntries(order);
  else if (directions[0]) hints.$orderby = { _id: directions[0] };
  return hints;
}

function queryParameter(parameters: URLSearchParams): JsonObject {
  const query = objectParameter(parameters, 'q');
  const text = parameters.get('q') ?? '';
  if (!/\d{13}/.test(text)) return query;
  return matchingLongNumbers(
    query,
    parseExactJson(text, (source) => parseLooseJson(source, 'q')) as JsonObject,
  );
}

function objectParameter(parameters: URLSearchParams, name: string): JsonObject {
  const [text, ...repeats] = parameters.getAll(name);
  if (repeats.length > 0) throw new AppError(400, `The parameter "${name}" may be given only once.`);
  if (!text?.trim()) return {};
  const value = parseLooseJson(text, name);
  if (isJsonObject(value)) return value;
  throw new AppError(400, `The parameter "${name}" must be a JSON object.`);
}

/** People type these by hand, with unquoted keys and single quotes. Strict JSON is tried first: it is faster. */
function parseLooseJson(text: string, name: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    try {
      return JSON5.parse<Json>(text);
    } catch (error) {
      const cause = messageOf(error).replace('JSON5: ', '');
      throw new AppError(400, `The parameter "${name}" is not valid JSON: ${cause}.`);
    }
  }
}
