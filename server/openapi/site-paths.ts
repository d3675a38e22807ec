import { RATIOS } from '../../data/media/variant-address.ts';
import type { JsonObject } from '../../data/json.ts';
import {
  answer,
  DATE_TIME,
  jsonAnswer,
  jsonBody,
  listOf,
  NO_KEY,
  objectOf,
  pathParameter,
  queryParameter,
  reference,
  REMOVED,
  TEXT,
} from './pieces.ts';

const BYTES = { type: 'string', contentMediaType: 'application/octet-stream' };
const NUMBER = { type: 'integer' };
const FRACTION = { type: 'number' };
const credentials = jsonBody(objectOf({ email: { type: 'string', format: 'email' }, password: TEXT }));
const session = objectOf({ token: TEXT });

const operation = (tag: string, operationId: string, summary: string, rest: JsonObject): JsonObject => ({
  tags: [tag],
  operationId,
  summary,
  ...rest,
});

/** What every site has, whatever its collections. */
export const SITE_PATHS: JsonObject = {
  '/media': {
    post: operation('Media files', 'uploadMedia', 'Upload files', {
      requestBody: {
        required: true,
        content: { 'multipart/form-data': { schema: objectOf({ file: listOf(BYTES) }) } },
      },
      responses: jsonAnswer(201, 'Their ids', objectOf({ msg: TEXT, uploadid: TEXT, ids: listOf(TEXT) })),
    }),
  },
  '/media/{id}': {
    parameters: [pathParameter('id')],
    get: operation('Media files', 'getMedia', 'Read a file, by its id or name', {
      ...NO_KEY,
      parameters: [
        queryParameter('s', '128, 640 or 1,600 px wide, or the original', { enum: ['t', 'w', 'l', 'o'] }),
        queryParameter('w', 'An image at the next listed width up, in a format that Accept allows', {
          type: 'integer',
          minimum: 1,
        }),
        queryParameter('ratio', 'With w, crops the image around its focal point', { enum: [...RATIOS] }),
      ],
      responses: answer(200, 'The file', { '*/*': BYTES }),
    }),
    delete: operation('Media files', 'deleteMedia', 'Delete a file', { responses: REMOVED }),
  },
  '/media/{id}/meta': {
    parameters: [pathParameter('id')],
    get: operation('Media files', 'describeMedia', 'Describe a file', {
      ...NO_KEY,
      responses: jsonAnswer(200, 'One media record', listOf(reference('Media'))),
    }),
  },
  '/auth/signup': {
    post: operation('Signing in', 'signUp', 'Become a member, where the site allows it', {
      ...NO_KEY,
      requestBody: credentials,
      responses: jsonAnswer(201, 'A bearer token', session),
    }),
  },
  '/auth/login': {
    post: operation('Signing in', 'logIn', 'Sign in as a member', {
      ...NO_KEY,
      requestBody: credentials,
      responses: jsonAnswer(200, 'A bearer token', session),
    }),
  },
  '/auth/userinfo': {
    get: operation('Signing in', 'getMember', 'Read the signed-in member', {
      security: [{ bearer: [] }],
      responses: jsonAnswer(200, 'The member', objectOf({ _id: TEXT, email: TEXT })),
    }),
  },
  '/rest/_flags': {
    get: operation('Feature flags', 'readFlags', 'Read the flags in settings.browserFlags, for the caller', {
      security: [{}, { bearer: [] }],
      responses: jsonAnswer(200, 'Whether each is on', {
        type: 'object',
        additionalProperties: { type: 'boolean' },
      }),
    }),
  },
  '/rest/_audit': {
    get: operation('Audit log', 'listAuditEntries', 'List who did what, newest first. It needs full access', {
      parameters: [
        queryParameter('by', "A user's email address, or an API key's name"),
        queryParameter('action', 'An action such as record.publish, or a kind such as record'),
        queryParameter('target', 'A target, or a collection or folder for all that is in it'),
        queryParameter('since', 'From this time on', DATE_TIME),
        queryParameter('until', 'Before this time', DATE_TIME),
        queryParameter('before', 'Older than the entry with this id'),
        queryParameter('skip', 'How many entries to leave out', { ...NUMBER, minimum: 0 }),
        queryParameter('max', 'How many to list', { ...NUMBER, minimum: 1, maximum: 1000, default: 100 }),
      ],
      responses: jsonAnswer(
        200,
        'The entries',
        listOf(
          objectOf(
            { at: DATE_TIME, by: TEXT, via: TEXT, action: TEXT, target: TEXT, id: TEXT },
            { count: NUMBER, detail: TEXT, revision: { type: ['integer', 'string'] } },
          ),
        ),
      ),
    }),
  },
  '/realtime': {
    get: operation('Live events', 'listen', 'Listen to changes and messages', {
      parameters: [
        queryParameter('collections', 'The collections whose changes to receive, separated by commas'),
        queryParameter('channels', "The channels whose hooks' messages to receive, separated by commas"),
      ],
      responses: answer(200, 'Server-sent events', { 'text/event-stream': TEXT }),
    }),
  },
};

export const SITE_SCHEMAS: JsonObject = {
  Totals: objectOf({ total: NUMBER, count: NUMBER, skip: NUMBER, max: NUMBER }),
  Media: objectOf(
    { _id: TEXT, origname: TEXT, mediatype: TEXT, size: NUMBER, uploadid: TEXT },
    { alt: TEXT, caption: TEXT, focus: objectOf({ x: FRACTION, y: FRACTION }), version: NUMBER },
  ),
  Error: {
    type: 'object',
    properties: {
      message: TEXT,
      name: TEXT,
      status: NUMBER,
      list: listOf(
        objectOf({ field: TEXT, message: { ...listOf(TEXT), description: 'A sentence and its code' } }),
      ),
    },
    required: ['message', 'name', 'status'],
  },
};
