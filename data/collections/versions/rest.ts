// The REST routes of drafts, schedules, history and the trash, without their transport. HTTP and hooks share them.
import * as z from 'zod';
import { AppError } from '../../errors.ts';
import { isJsonObject, type Json, type JsonObject } from '../../json.ts';
import { equals } from '../../query/tree.ts';
import { checkShape } from '../../validation/check-shape.ts';
import type { Actor, Verb } from '../actor.ts';
import { without } from '../record.ts';
import type { Collections } from '../service.ts';
import type { Schedule } from './schedules.ts';
import { noSuchDraft, requireVersions, type Page } from './state.ts';
import type { RecordStatus } from './status.ts';
import type { ScheduledAction } from './tables.ts';
import type { Trashed } from './trash.ts';

interface VersionRequest {
  actor: Actor;
  method: string;
  parameters: URLSearchParams;
  ifVersion: number | undefined;
  /** It is called only once the actor is authorized. `value` is undefined where no body was sent. */
  readBody: () => Promise<{ value: Json | undefined; fromText: boolean }>;
  /** Makes a preview link, which takes the site's pages and its address. */
  previewUrl: PreviewUrl;
}

export type PreviewUrl = (actor: Actor, collection: string, id: string) => Promise<string>;

/** A list comes in batches, since it may be larger than memory allows. */
export type VersionResponse = { status: number; body: Json } | { list: AsyncIterable<Json[]> | Json[][] };

/** The parts of the path. Those that a route does not have are empty. */
interface VersionPath {
  collection: string;
  id: string;
  version: string;
}

type Handler = (
  collections: Collections,
  path: VersionPath,
  request: VersionRequest,
) => Promise<VersionResponse> | VersionResponse;

const DEFAULT_MAX = 1000;
const unpublishSchema = z.strictObject({ at: z.string().nullish() });
const publishSchema = unpublishSchema.extend({ publishedVersion: z.int().optional() });

const cancel =
  (action: ScheduledAction): Handler =>
  async ({ schedules }, { collection, id }, { actor }) => {
    await schedules.cancel(actor, collection, id, action);
    return ok({ result: [id] });
  };

const ROUTES = {
  '/:collection/_drafts': {
    GET: ({ drafts }, { collection }, { actor, parameters }) => ({
      list: mapped(
        drafts.list(actor, {
          collection,
          locale: parameters.get('locale') ?? undefined,
          ...pageOf(parameters),
        }),
        draftBody,
      ),
    }),
    async POST({ drafts }, { collection }, request) {
      const { body, fromText } = await readFields(request);
      // As in any POST, a copy of a record that was read gets an id of its own.
      const fields = isJsonObject(body) ? without(body, ['_id']) : body;
      return {
        status: 201,
        body: draftBody(await drafts.create(request.actor, collection, fields, { fromText })),
      };
    },
  },
  '/:collection/_drafts/:id': {
    async GET({ drafts }, { collection, id }, { actor }) {
      const [status] = await drafts.statuses(actor, collection, [id]);
      if (!status?.draft) throw noSuchDraft(collection, id);
      return ok(draftBody(status));
    },
    async PATCH({ drafts }, { collection, id }, request) {
      const { actor, ifVersion } = request;
      const { body, fromText } = await readFields(request);
      return ok(draftBody(await drafts.update(actor, collection, id, body, { ifVersion, fromText })));
    },
    async DELETE({ drafts }, { collection, id }, { actor, ifVersion }) {
      if (!(await drafts.discard(actor, collection, id, { ifVersion }))) throw noSuchDraft(collection, id);
      return ok({ result: [id] });
    },
  },
  '/:collection/_drafts/:id/publish': {
    async POST({ drafts }, { collection, id }, { actor, ifVersion, readBody }) {
      const { at, publishedVersion } = checkShape(publishSchema, (await readBody()).value ?? {});
      const options = { at: at ?? undefined, ifVersion, publishedVersion };
      const status = await drafts.publish(actor, collection, id, options);
      return ok(status.draft ? draftBody(status) : status.published);
    },
    DELETE: cancel('publish'),
  },
  '/:collection/_drafts/:id/preview': {
    POST: async (_collections, { collection, id }, { actor, previewUrl }) =>
      ok({ url: await previewUrl(actor, collection, id) }),
  },
  '/:collection/_schedules': {
    GET: async ({ schedules }, { collection }, { actor, parameters }) => ({
      list: [(await schedules.list(actor, collection, pageOf(parameters))).map(scheduleBody)],
    }),
  },
  '/:collection/_trash': {
    GET: ({ trash }, { collection }, { actor, parameters }) => ({
      list: mapped(
        trash.list(actor, {
          collection,
          locale: parameters.get('locale') ?? undefined,
          ...pageOf(parameters),
        }),
        trashedBody,
      ),
    }),
  },
  '/:collection/_trash/:id': {
    async DELETE({ trash }, { collection, id }, { actor }) {
      await trash.erase(actor, collection, id);
      return ok({ result: [id] });
    },
  },
  '/:collection/_trash/:id/restore': {
    POST: async ({ trash }, { collection, id }, { actor }) =>
      ok(recordBody(await trash.restore(actor, collection, id))),
  },
  '/:collection/:id/_unpublish': {
    async POST({ drafts }, { collection, id }, { actor, ifVersion, readBody }) {
      const { at } = checkShape(unpublishSchema, (await readBody()).value ?? {});
      const status = await drafts.unpublish(actor, collection, id, { at: at ?? undefined, ifVersion });
      return ok({ ...(status.published ?? status.draft), _draft: draftState(status) });
    },
    DELETE: cancel('unpublish'),
  },
  '/:collection/:id/_history': {
    GET: ({ history }, { collection, id }, { actor, parameters }) => ({
      list: mapped(history.list(actor, collection, id, pageOf(parameters)), (version) => ({ ...version })),
    }),
  },
  '/:collection/:id/_history/:version/restore': {
    async POST({ history }, { collection, id, version }, { actor, ifVersion }) {
      const number = wholeNumber('A version', version);
      return ok(recordBody(await history.restore(actor, collection, id, number, { ifVersion })));
    },
  },
} satisfies Record<string, Partial<Record<Verb, Handler>>>;

export interface VersionRoute {
  pattern: keyof typeof ROUTES;
  path: VersionPath;
}

const PATTERNS = (Object.keys(ROUTES) as VersionRoute['pattern'][]).map((pattern) => ({
  pattern,
  parts: pattern.split('/').slice(1),
}));

/** Finds the route for the decoded segments of a path below `/rest`. It is cheap for an ordinary record's path. */
export function matchVersionRoute(segments: readonly string[]): VersionRoute | undefined {
  if (!segments[1]?.startsWith('_') && !segments[2]?.startsWith('_')) return undefined;
  const match = PATTERNS.find(
    ({ parts }) =>
      parts.length === segments.length &&
      parts.every((part, index) => part.startsWith(':') || part === segments[index]),
  );
  if (!match) return undefined;
  const named = (name: string): string => segments[match.parts.indexOf(`:${name}`)] ?? '';
  return {
    pattern: match.pattern,
    path: { collection: named('collection'), id: named('id'), version: named('version') },
  };
}

/** Returns undefined if the path is the site's own: a record with an id such as `_trash`, or children named `_history`. */
export async function answerVersionRoute(
  collections: Collections,
  { pattern, path }: VersionRoute,
  request: VersionRequest,
): Promise<VersionResponse | undefined> {
  const [, , second = '', third = ''] = pattern.split('/');
  const definition = (await collections.catalog.current()).get(path.collection);
  const isOwn =
    second === ':id'
      ? definition?.fields?.[third] !== undefined
      : definition && (await collections.count({ kind: 'seed' }, path.collection, equals('_id', second))) > 0;
  if (isOwn) return undefined;

  requireVersions(request.actor);
  const handlers: Partial<Record<string, Handler>> = ROUTES[pattern];
  const handler = handlers[request.method];
  if (handler) return handler(collections, path, request);
  const allowed = Object.keys(handlers).join(', ');
  const shown = pattern.replace(/:(\w+)/g, (_, name: keyof VersionPath) => path[name]);
  throw new AppError(405, `/rest${shown} takes ${allowed}, not ${request.method}.`, {
    headers: { Allow: allowed },
  });
}

function ok(body: Json): VersionResponse {
  return { status: 200, body };
}

async function readFields({ readBody }: VersionRequest): Promise<{ body: Json; fromText: boolean }> {
  const { value = {}, fromText } = await readBody();
  // A client may send back a draft that it has read.
  return { body: isJsonObject(value) ? without(value, ['_draft']) : value, fromText };
}

function pageOf(parameters: URLSearchParams): Page {
  for (const name of ['q', 'h', 'filter', 'sort']) {
    if (parameters.has(name)) throw new AppError(400, `This list takes "skip" and "max", but not "${name}".`);
  }
  return {
    skip: wholeNumber('"skip"', parameters.get('skip') ?? '0'),
    max: wholeNumber('"max"', parameters.get('max') ?? String(DEFAULT_MAX)),
  };
}

function wholeNumber(subject: string, text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new AppError(400, `${subject} must be a whole number, not ${JSON.stringify(text.slice(0, 80))}.`);
}

async function* mapped<T>(batches: AsyncIterable<T[]>, toBody: (item: T) => Json): AsyncIterable<Json[]> {
  for await (const batch of batches) yield batch.map(toBody);
}

function draftState({ status, published, isOutdated, conflicts, schedules }: RecordStatus): JsonObject {
  const publishedVersion = published?._version ?? null;
  return { status, publishedVersion, isOutdated, conflicts, schedules: schedules.map(scheduleBody) };
}

function draftBody(status: RecordStatus): JsonObject {
  return { ...status.draft, _draft: draftState(status) };
}

function recordBody(status: RecordStatus): JsonObject {
  return status.published ?? draftBody(status);
}

function scheduleBody({ id, action, at, by, error }: Schedule): JsonObject {
  return { _id: id, action, at, by, error };
}

function trashedBody({ record, at, by, wasPublished, deletedWith }: Trashed): JsonObject {
  return { ...record, _trash: { at, by, wasPublished, deletedWith } };
}
