import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { EXTRAS } from '../../data/query/record-query.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import type { ObjectShape, Shape } from '../json-body/parse.ts';

const FORMS = ['list', 'one', 'count', 'page', 'map'] as const;

/** The parameters of a REST query that an entry may have as keys. */
const PARAMETERS: readonly string[] = ['filter', 'groupby', 'aggregate', ...EXTRAS];

/** An entry of `#context` that has a `collection`. */
export interface QueryEntry {
  /** For a search of several collections, the first of them. */
  collection: string;
  /** Set if `collection` was written as a list. */
  collections?: string[];
  query: Json;
  hints: Json;
  form: (typeof FORMS)[number];
  /** The field whose values are the keys of a `map`. */
  key: string;
  isRequired: boolean;
}

/** Only the template's own text can make an entry a query. Inserted data with a `collection` field is still data. */
export function isQuery(shape: Shape): shape is ObjectShape {
  return (
    shape.kind === 'object' && shape.members.some(({ key }) => key.length === 1 && key[0] === 'collection')
  );
}

export function readEntry(name: string, entry: JsonObject): QueryEntry {
  function fail(problem: string): never {
    throw new Error(`#context "${name}" ${problem}`);
  }

  const { collection, query, hints, hint, as = 'list', required, ...others } = entry;
  // Unknown keys are allowed, since pages from other platforms have them. But a misspelt "query" would show every
  // record.
  for (const other of Object.keys(others)) {
    const suggestion = didYouMean(other, ['query', 'hints', 'required']);
    if (suggestion) fail(`has the unknown key "${other}".${suggestion}`);
  }
  const names = [...new Set([collection].flat())];
  const [first] = names;
  if (typeof first !== 'string' || !names.every((each) => typeof each === 'string'))
    fail('needs the name of a collection.');

  const options: JsonObject = isJsonObject(as) ? as : { type: as };
  const { type = 'list', key = '' } = options;
  const form = FORMS.find((known) => known === type);
  if (!form) fail(`takes one of ${FORMS.join(', ')} for "as", not ${JSON.stringify(type)}.`);
  if (typeof key !== 'string' || (form === 'map' && key === '')) {
    fail('needs a field to map by, as in "as": {"type": "map", "key": "name"}.');
  }
  const given = hints ?? hint ?? {};
  const parameters = Object.entries(others).filter(([other]) => PARAMETERS.includes(other));
  const asHints = parameters.map(([parameter, value]): [string, Json] => [`$${parameter}`, value]);
  const queryInput = {
    query: query === undefined ? {} : query,
    hints: asHints.length > 0 && isJsonObject(given) ? { ...Object.fromEntries(asHints), ...given } : given,
  };
  if (form !== 'list' && form !== 'count' && isSummary(queryInput)) {
    fail(`gives groups, aggregates or distinct values, so it cannot be read "as": "${form}".`);
  }
  if (Array.isArray(collection) && !(isJsonObject(given) && '$search' in given))
    fail('lists collections, which only a search can. Give it the hint "$search".');
  return {
    collection: first,
    ...(Array.isArray(collection) && { collections: names }),
    query: queryInput.query,
    hints: queryInput.hints,
    form,
    key,
    isRequired: (required ?? options.required) === true,
  };
}

function isSummary({ query, hints }: { query: Json; hints: Json }): boolean {
  const isAsked = (value: Json | undefined): boolean =>
    Array.isArray(value) ? value.some(Boolean) : Boolean(value);
  return (
    (isJsonObject(query) && isAsked(query.$distinct)) ||
    (isJsonObject(hints) && isAsked(hints.$groupby ?? hints.$aggregate))
  );
}
