import { createHash } from 'node:crypto';
import { hasFullAccess, seesHiddenFields } from '../../data/collections/access.ts';
import type { Actor } from '../../data/collections/actor.ts';
import type { Collection } from '../../data/collections/definition.ts';
import { withoutHiddenFields } from '../../data/collections/fields/walk.ts';
import type { JsonObject } from '../../data/json.ts';
import type { Manifest } from '../../hooks/protocol/messages.ts';
import { collectionPaths, LIST_PARAMETERS } from './collection-paths.ts';
import { hookPaths } from './hook-paths.ts';
import { reference } from './pieces.ts';
import { recordSchemas } from './record-schemas.ts';
import { SITE_PATHS, SITE_SCHEMAS } from './site-paths.ts';
import { versionPaths } from './version-paths.ts';

interface Subject {
  title: string;
  origin: string;
  collections: readonly Collection[];
  actor: Actor;
  /** Left out for a caller who may not know what the hooks define. */
  manifest?: Manifest | undefined;
}

/** A site's API in OpenAPI 3.1. Its version changes when a collection's definition or a hook route does. */
export function openApiDocument({
  title,
  origin,
  collections: defined,
  actor,
  manifest,
}: Subject): JsonObject {
  const collections = defined.map(({ fields = {}, ...collection }) => ({
    ...collection,
    fields: seesHiddenFields(actor) ? fields : withoutHiddenFields(fields),
  }));
  const byName = new Map(collections.map((collection) => [collection.name, collection]));
  const names = new Set(byName.keys());
  const inHooks = manifest ? hookPaths(manifest) : {};
  const merged = (parts: JsonObject[]): JsonObject =>
    Object.fromEntries(parts.flatMap((part) => Object.entries(part)));

  return {
    openapi: '3.1.0',
    info: {
      title,
      version: createHash('sha256')
        .update(JSON.stringify([collections, inHooks]))
        .digest('hex')
        .slice(0, 12),
    },
    servers: [{ url: origin }],
    security: [{ key: [] }, { bearer: [] }],
    paths: merged([
      // The server's own paths come later, since they answer in place of a hook route with the same path.
      inHooks,
      ...collections.map((collection) => collectionPaths(collection, byName)),
      ...(hasFullAccess(actor) ? collections.map(versionPaths) : []),
      SITE_PATHS,
    ]),
    components: {
      schemas: merged([...collections.map((collection) => recordSchemas(collection, names)), SITE_SCHEMAS]),
      parameters: LIST_PARAMETERS,
      responses: {
        Error: {
          description: 'What went wrong',
          content: { 'application/json': { schema: reference('Error') } },
        },
      },
      securitySchemes: {
        key: { type: 'apiKey', in: 'header', name: 'x-apikey' },
        bearer: { type: 'http', scheme: 'bearer', description: "A key, or a member's token" },
      },
    },
  };
}
