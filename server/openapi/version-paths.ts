import type { Collection } from '../../data/collections/definition.ts';
import type { JsonObject } from '../../data/json.ts';
import {
  DATE_TIME,
  IF_MATCH,
  jsonAnswer,
  jsonBody,
  listOf,
  objectOf,
  pathParameter,
  reference,
  REMOVED,
  sharedParameters,
  TEXT,
} from './pieces.ts';
import { schemaNames } from './record-schemas.ts';

const INTEGER = { type: 'integer' };
const BOOLEAN = { type: 'boolean' };
const SCHEDULE = objectOf({
  _id: TEXT,
  action: { type: 'string', enum: ['publish', 'unpublish'] },
  at: DATE_TIME,
  by: TEXT,
  error: { type: ['string', 'null'] },
});
const DRAFT_STATE = objectOf({
  status: { type: 'string', enum: ['draft', 'changed', 'scheduled'] },
  publishedVersion: { type: ['integer', 'null'] },
  isOutdated: BOOLEAN,
  conflicts: listOf(TEXT),
  schedules: listOf(SCHEDULE),
});
const DELETION = objectOf({
  at: DATE_TIME,
  by: TEXT,
  wasPublished: BOOLEAN,
  deletedWith: { ...objectOf({ collection: TEXT, id: TEXT }), type: ['object', 'null'] },
});

const optionalBody = (properties: JsonObject): JsonObject => ({
  ...jsonBody({ type: 'object', properties, additionalProperties: false }),
  required: false,
});

/** The paths of a collection's history and trash, and of its drafts if it has them. */
export function versionPaths({ name, drafts, history }: Collection): JsonObject {
  if (!drafts && !history) return {};
  const names = schemaNames(name);
  const snapshot = reference(names.snapshot);
  const draft = { allOf: [snapshot, objectOf({ _draft: DRAFT_STATE })] };
  const recordOrDraft = { allOf: [snapshot, { type: 'object', properties: { _draft: DRAFT_STATE } }] };
  const root = `/rest/${name}`;
  const byId = [pathParameter('id')];

  const operation = (
    action: string,
    summary: string,
    responses: JsonObject,
    rest: JsonObject = {},
  ): JsonObject => ({
    tags: [name],
    operationId: `${name}._${action}`,
    summary,
    responses,
    ...rest,
  });
  const listing = (action: string, summary: string, item: JsonObject): JsonObject =>
    operation(action, summary, jsonAnswer(200, 'The list', listOf(item)), {
      parameters: sharedParameters('skip', 'max'),
    });
  const theDraft = jsonAnswer(200, 'The draft', draft);
  const theRecord = jsonAnswer(200, 'The published record, or its draft', recordOrDraft);
  const conditional = { parameters: [IF_MATCH] };
  const changes = jsonBody(reference(names.changes));

  const historyPaths: JsonObject = {
    [`${root}/{id}/_history`]: {
      parameters: byId,
      get: listing(
        'history.list',
        'List the versions of a record',
        objectOf({ version: INTEGER, at: DATE_TIME, by: TEXT, record: snapshot }),
      ),
    },
    [`${root}/{id}/_history/{version}/restore`]: {
      parameters: [...byId, pathParameter('version', INTEGER)],
      post: operation('history.restore', 'Write a version again', theRecord, conditional),
    },
    [`${root}/_trash`]: {
      get: listing('trash.list', 'List deleted records', {
        allOf: [snapshot, objectOf({ _trash: DELETION })],
      }),
    },
    [`${root}/_trash/{id}`]: {
      parameters: byId,
      delete: operation('trash.erase', 'Erase a deleted record and its history', REMOVED),
    },
    [`${root}/_trash/{id}/restore`]: {
      parameters: byId,
      post: operation('trash.restore', 'Bring a deleted record back', theRecord),
    },
  };
  if (!drafts) return historyPaths;

  return {
    [`${root}/_drafts`]: {
      get: listing('drafts.list', 'List drafts', draft),
      post: operation(
        'drafts.create',
        'Create the draft of a new record',
        jsonAnswer(201, 'The draft', draft),
        { requestBody: changes },
      ),
    },
    [`${root}/_drafts/{id}`]: {
      parameters: byId,
      get: operation('drafts.get', 'Read a draft', theDraft),
      patch: operation('drafts.update', 'Change or start a draft', theDraft, {
        ...conditional,
        requestBody: changes,
      }),
      delete: operation('drafts.discard', 'Discard a draft', REMOVED, conditional),
    },
    [`${root}/_drafts/{id}/publish`]: {
      parameters: byId,
      post: operation('drafts.publish', 'Publish a draft, now or at a time', theRecord, {
        ...conditional,
        requestBody: optionalBody({ at: DATE_TIME, publishedVersion: INTEGER }),
      }),
      delete: operation('schedules.cancelPublish', 'Cancel scheduled publishing', REMOVED),
    },
    [`${root}/_drafts/{id}/preview`]: {
      parameters: byId,
      post: operation(
        'drafts.preview',
        'Make a link at which anyone sees the site with this draft in place',
        jsonAnswer(200, 'The link', objectOf({ url: { ...TEXT, format: 'uri' } })),
      ),
    },
    [`${root}/{id}/_unpublish`]: {
      parameters: byId,
      post: operation('drafts.unpublish', 'Turn a record back into a draft, now or at a time', theDraft, {
        ...conditional,
        requestBody: optionalBody({ at: DATE_TIME }),
      }),
      delete: operation('schedules.cancelUnpublish', 'Cancel scheduled unpublishing', REMOVED),
    },
    [`${root}/_schedules`]: {
      get: listing('schedules.list', 'List what is scheduled or has failed', SCHEDULE),
    },
    ...historyPaths,
  };
}
