import type { JsonObject } from '../../data/json.ts';

export const TEXT = { type: 'string' };

export const DATE_TIME = { type: 'string', format: 'date-time' };

/** Marks an operation that anyone may call. */
export const NO_KEY = { security: [] };

export const IF_MATCH = {
  name: 'If-Match',
  in: 'header',
  description: 'The _version that was read',
  schema: TEXT,
};

export const sharedParameters = (...names: string[]): JsonObject[] =>
  names.map((name) => ({ $ref: `#/components/parameters/${name}` }));

export const reference = (name: string): JsonObject => ({ $ref: `#/components/schemas/${name}` });

export const listOf = (items: JsonObject): JsonObject => ({ type: 'array', items });

export const objectOf = (properties: JsonObject, optional: JsonObject = {}): JsonObject => ({
  type: 'object',
  properties: { ...properties, ...optional },
  required: Object.keys(properties),
});

export const jsonBody = (schema: JsonObject): JsonObject => ({
  required: true,
  content: { 'application/json': { schema } },
});

export const answer = (
  status: number,
  description: string,
  content: Record<string, JsonObject>,
): JsonObject => ({
  [status]: {
    description,
    content: Object.fromEntries(Object.entries(content).map(([type, schema]) => [type, { schema }])),
  },
  default: { $ref: '#/components/responses/Error' },
});

export const jsonAnswer = (status: number, description: string, schema: JsonObject): JsonObject =>
  answer(status, description, { 'application/json': schema });

export const pathParameter = (name: string, schema: JsonObject = TEXT): JsonObject => ({
  name,
  in: 'path',
  required: true,
  schema,
});

export const queryParameter = (name: string, description: string, schema: JsonObject = TEXT): JsonObject => ({
  name,
  in: 'query',
  description,
  schema,
});

export const REMOVED = jsonAnswer(200, 'The ids of what was deleted', objectOf({ result: listOf(TEXT) }));
