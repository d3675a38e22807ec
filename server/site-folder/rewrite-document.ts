import { applyEdits, modify } from 'jsonc-parser';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { decodeText, parseJsonFile } from '../../data/text/decode.ts';
import { formatJson, SETTINGS_FILE } from '../sites/folder-files.ts';
import { fileJsonOf, parseDocument, withoutEnv } from './documents.ts';
import { diffJson, valueAt, type KeyPath } from './merge-json.ts';

/**
 * The text of site.json or of a collection's file after a pull. Only the values that differ from `pulled` are
 * edited, so that the author's comments, layout and `env` stay. site.json also gets the site's name.
 */
export async function rewriteDocument(
  path: string,
  present: Buffer | undefined,
  pulled: JsonObject | undefined,
  siteName: string,
): Promise<string> {
  const name: JsonObject = path === SETTINGS_FILE ? { name: siteName } : {};
  if (!present) return formatJson({ ...name, ...pulled });

  const meaningOf = async (bytes: Buffer): Promise<JsonObject> =>
    fileJsonOf(path, withoutEnv(await parseDocument(path, bytes)));
  const written = (await parseJsonFile(present, path)) as JsonObject;
  const before = await meaningOf(present);
  const after = pulled ?? before;

  let text = decodeText(present, path);
  try {
    for (const { key, to } of [...diffJson(before, after), ...diffJson({}, name)]) {
      text = withValue(text, key, to, valueAt(after, key.slice(0, -1)));
    }
    if (diffJson(await meaningOf(Buffer.from(text)), after).length === 0) return text;
  } catch {
    // The editor knows comments and trailing commas, but not the rest of JSON5. Such a file is written anew.
  }
  return formatJson({ $schema: written.$schema, ...name, ...after, env: written.env });
}

function withValue(text: string, key: KeyPath, value: Json | undefined, parent: Json | undefined): string {
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.startsWith('\t'), tabSize: indent.length };
  // A new key goes where the server has it, since the order of fields is that of their form.
  const order = isJsonObject(parent) ? Object.keys(parent) : [];
  const earlier = order.slice(0, Math.max(0, order.indexOf(key.at(-1) ?? '')));
  const getInsertionIndex = (names: string[]): number =>
    names.findLastIndex((name) => earlier.includes(name)) + 1;
  return applyEdits(text, modify(text, key, value, { formattingOptions, getInsertionIndex }));
}
