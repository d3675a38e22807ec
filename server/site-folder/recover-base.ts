import type { JsonObject } from '../../data/json.ts';
import { sha256Of } from '../sites/folder-files.ts';
import { parseDocument, withoutEnv } from './documents.ts';
import { diffJson } from './merge-json.ts';

/** Every subset of this many changed values is tried. */
const MAX_CHANGED_VALUES = 6;

/**
 * Earlier releases recorded only the hash of a JSON file that they applied. This finds the content with that hash:
 * the folder's file as it is, or with some of its values changed back to the server's. It returns undefined after any
 * other edit.
 */
export async function recoverBase(
  path: string,
  sha256: string,
  folderBytes: Buffer,
  server: JsonObject | undefined,
): Promise<JsonObject | undefined> {
  const folder = await parseDocument(path, folderBytes);
  if (sha256Of(folderBytes) === sha256) return folder;
  const changes = diffJson(server ?? {}, withoutEnv(path, folder)).filter(
    ({ from, to }) => from !== undefined && to !== undefined,
  );
  if (changes.length > MAX_CHANGED_VALUES) return undefined;

  const { applyEdits, findNodeAtLocation, modify, parseTree } = await import('jsonc-parser');
  const tree = parseTree(folderBytes.toString());
  let texts = [folderBytes.toString()];
  for (const { key, from } of changes) {
    // A default that the file leaves unwritten cannot be changed back.
    if (!tree || !findNodeAtLocation(tree, key)) continue;
    texts = texts.concat(texts.map((text) => applyEdits(text, modify(text, key, from, {}))));
  }
  const found = texts.find((text) => sha256Of(text) === sha256);
  return found === undefined ? undefined : parseDocument(path, Buffer.from(found));
}
