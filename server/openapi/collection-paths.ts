import type { Verb } from '../../data/collections/actor.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { fieldTypeOf } from '../../data/collections/fields/registry.ts';
import { isSearched } from '../../data/collections/search/settings.ts';
import { EXPORT_FORMATS, EXPORT_TYPES } from '../../data/export/formats.ts';
import type { JsonObject } from '../../data/json.ts';
import {
  answer,
  IF_MATCH,
  jsonAnswer,
  jsonBody,
  listOf,
  objectOf,
  pathParameter,
  queryParameter,
  reference,
  REMOVED,
  sharedParameters,
  TEXT,
} from './pieces.ts';
import { schemaNames } from './record-schemas.ts';

const KEY_IS_OPTIONAL: JsonObject[] = [{}, { key: [] }, { bearer: [] }];
const SWITCH = { type: 'boolean' };
const COUNT = { type: 'integer', minimum: 0 };

export const LIST_PARAMETERS: Record<string, JsonObject> = Object.fromEntries(
  (
    [
      ['q', 'A query, as JSON'],
      ['h', 'Hints, as JSON, such as $orderby and $fields'],
      ['filter', 'Words that a record must hold'],
      ['sort', 'The fields to sort by', listOf(TEXT)],
      ['dir', 'The direction of each', listOf({ type: 'integer', enum: [1, -1] })],
      ['skip', 'How many records to pass over', COUNT],
      ['max', 'How many records to give', { ...COUNT, default: 1000 }],
      ['totals', 'Gives {data, totals}', SWITCH],
      ['count', 'With totals, gives only the number of matches', SWITCH],
      ['groupby', 'The fields to group by', listOf(TEXT)],
      ['aggregate', 'Such as SUM:price', listOf(TEXT)],
      ['metafields', 'Shows _created and its kin', SWITCH],
      ['fetchchildren', 'Includes the children', SWITCH],
      ['idtolink', 'Gives URLs for media ids', SWITCH],
      ['fetchmediadata', 'Gives media records for media ids', SWITCH],
      ['referencedby', 'Adds the records that point to each', SWITCH],
    ] as [string, string, JsonObject?][]
  ).map(([name, description, schema]) => [name, queryParameter(name, description, schema)]),
);

const listParameters = sharedParameters(...Object.keys(LIST_PARAMETERS));

const SEARCH = queryParameter('search', 'Words for a full-text search, whose results are ranked');
const RANKING = {
  type: 'object',
  properties: {
    _score: { type: 'number', description: 'In a search: how well the record matches' },
    _excerpt: { type: 'string', description: 'In a search: escaped HTML, with the matches in <mark>' },
  },
};

function listParametersOf(collection: Collection): JsonObject[] {
  return [...listParameters, ...(isSearched(collection) ? [SEARCH] : []), ...localeParameter(collection)];
}

function localeParameter({ localized }: Collection): JsonObject[] {
  return localized ? [queryParameter('locale', 'Only the records in this language')] : [];
}

/** The paths of one collection, and of its children where those are described too. */
export function collectionPaths(
  collection: Collection,
  described: ReadonlyMap<string, Collection>,
): JsonObject {
  const { name, fields = {} } = collection;
  const children = Object.entries(fields).flatMap(([field, definition]) => {
    const child = fieldTypeOf(definition).hasChildren
      ? described.get(definition.collection ?? field)
      : undefined;
    if (!child) return [];
    const root = `/rest/${name}/{id}/${encodeURIComponent(field)}`;
    return Object.entries(
      recordPaths(child, { root, id: 'childId', label: `${name}.${field}`, above: [pathParameter('id')] }),
    );
  });
  const files = Object.fromEntries(Object.values(EXPORT_TYPES).map((type) => [type.replace(/;.*/, ''), {}]));
  const operation = operationMaker(collection, name);
  return {
    ...recordPaths(collection, { root: `/rest/${name}`, id: 'id', label: name, above: [] }),
    ...Object.fromEntries(children),
    [`/rest/${name}/*`]: {
      delete: operation('DELETE', 'deleteMany', 'Delete records by their ids, or by a query', {
        parameters: [...sharedParameters('q'), ...localeParameter(collection)],
        requestBody: { ...jsonBody(listOf(TEXT)), required: false },
        responses: REMOVED,
      }),
    },
    [`/rest/${name}.{format}`]: {
      get: operation('GET', 'export', 'List records as a file', {
        parameters: [
          pathParameter('format', { type: 'string', enum: EXPORT_FORMATS }),
          ...listParametersOf(collection),
        ],
        responses: answer(200, 'The file', files),
      }),
    },
  };
}

interface Address {
  root: string;
  id: string;
  label: string;
  above: JsonObject[];
}

function recordPaths(collection: Collection, { root, id, label, above }: Address): JsonObject {
  const names = schemaNames(collection.name);
  const [record, input] = [reference(names.record), reference(names.input)];
  const operation = operationMaker(collection, label);
  const listed = listOf(isSearched(collection) ? { allOf: [record, RANKING] } : record);
  const page = objectOf({ data: listed, totals: reference('Totals') });
  const summary = { description: 'Groups, aggregates or distinct values', type: ['object', 'array'] };
  const change = {
    parameters: [IF_MATCH],
    requestBody: jsonBody(reference(names.changes)),
    responses: jsonAnswer(200, 'The changed record', record),
  };
  return {
    [root]: {
      parameters: above,
      get: operation('GET', 'list', 'List records', {
        parameters: listParametersOf(collection),
        responses: jsonAnswer(200, 'The matches', { anyOf: [listed, page, summary] }),
      }),
      post: operation('POST', 'create', 'Create a record, or all of an array', {
        requestBody: jsonBody({ anyOf: [input, listOf(input)] }),
        responses: jsonAnswer(201, 'What was created', { anyOf: [record, listOf(record)] }),
      }),
    },
    [`${root}/{${id}}`]: {
      parameters: [...above, pathParameter(id)],
      get: operation('GET', 'get', 'Read a record', {
        parameters: sharedParameters(
          'metafields',
          'fetchchildren',
          'idtolink',
          'fetchmediadata',
          'referencedby',
        ),
        responses: jsonAnswer(200, 'The record', record),
      }),
      put: operation('PUT', 'put', 'Merge changes into a record', change),
      patch: operation('PATCH', 'patch', 'Merge changes into a record', change),
      delete: operation('DELETE', 'delete', 'Delete a record', { responses: REMOVED }),
    },
  };
}

type OperationMaker = (verb: Verb, action: string, summary: string, rest: JsonObject) => JsonObject;

function operationMaker({ name, access }: Collection, label: string): OperationMaker {
  return (verb, action, summary, rest) => ({
    tags: [name],
    operationId: `${label}.${action}`,
    summary,
    ...(access?.public?.includes(verb) && { security: KEY_IS_OPTIONAL }),
    ...rest,
  });
}
