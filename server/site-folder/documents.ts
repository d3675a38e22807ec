import { definitionSchema } from '../../data/collections/definition.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { siteFileSchema } from '../../data/sites/config.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import { parseShapedFile } from './json-files.ts';
import { isDefinitionPath } from './manifest.ts';
import { storedKindOf } from './stored-documents.ts';

/** Whether a file is a document: JSON that is merged key by key. Any other file is compared as a whole. */
export function isDocumentPath(path: string): boolean {
  return path === SETTINGS_FILE || isDefinitionPath(path) || storedKindOf(path) !== undefined;
}

/**
 * A file in the form that is merged, so that layout, comments and unwritten defaults make no difference. In site.json
 * the name is left out, and `domains` becomes an object, so that it merges by entry.
 */
export async function parseDocument(path: string, bytes: Buffer): Promise<JsonObject> {
  const kind = storedKindOf(path);
  if (kind) return kind.parse(path, bytes);
  if (path !== SETTINGS_FILE) return (await parseShapedFile(definitionSchema, bytes, path)) as JsonObject;
  const { name: _name, ...settings } = await parseShapedFile(siteFileSchema, bytes, path);
  const domains = Object.fromEntries(settings.domains.map((domain) => [domain, true]));
  return { ...settings, domains };
}

export function emptyDocument(path: string): Promise<JsonObject> {
  return parseDocument(path, Buffer.from(storedKindOf(path)?.empty ?? '{}'));
}

/** A document as its file holds it. */
export function fileJsonOf(path: string, document: JsonObject): Json {
  const kind = storedKindOf(path);
  if (kind?.toFile) return kind.toFile(document);
  if (path !== SETTINGS_FILE || !isJsonObject(document.domains)) return document;
  return { ...document, domains: Object.keys(document.domains) };
}

/** In any other file than site.json, `env` is a key like the rest. */
export function withoutEnv(path: string, document: JsonObject): JsonObject {
  if (path !== SETTINGS_FILE) return document;
  const { env: _env, ...rest } = document;
  return rest;
}
