import { applyEdits, modify, type FormattingOptions } from 'jsonc-parser';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import { decodeText, parseJsonFile } from '../../data/text/decode.ts';
import { formatJson, SETTINGS_FILE } from '../sites/folder-files.ts';
import { fileJsonOf, parseDocument, withoutEnv } from './documents.ts';
import { diffJson, valueAt, type KeyPath } from './merge-json.ts';

const MAX_PARSED_CHARACTERS = 20_000_000;
const MAX_LINE_LENGTH = 5000;

/**
 * The text of a JSON file after a pull. Only the values that differ from `pulled` are
 * edited, so that the author's comments, layout and `env` stay. site.json also gets the site's name.
 */
export async function rewriteDocument(
  path: string,
  present: Buffer | undefined,
  pulled: Json | undefined,
  siteName: string,
): Promise<string> {
  const name: JsonObject = path === SETTINGS_FILE ? { name: siteName } : {};
  const anew = (json: Json | undefined, { $schema, env }: JsonObject = {}): string =>
    formatJson(
      isJsonObject(json) ? { $schema, ...name, ...json, ...(path === SETTINGS_FILE && { env }) } : json,
    );
  if (!present) return anew(pulled ?? {});

  const meaningOf = async (bytes: Buffer): Promise<Json> =>
    fileJsonOf(path, withoutEnv(path, await parseDocument(path, bytes)));
  const written = (await parseJsonFile(present, path)) as JsonObject;
  const before = await meaningOf(present);
  const after = pulled ?? before;

  let text = decodeText(present, path);
  try {
    if (Array.isArray(before) && Array.isArray(after)) text = withEntries(text, before, after);
    else {
      for (const { key, to } of [...diffJson(before, after), ...diffJson({}, name)]) {
        text = withValue(text, key, to, valueAt(after, key.slice(0, -1)));
      }
    }
    if (diffJson(await meaningOf(Buffer.from(text)), after).length === 0) return text;
  } catch {
    // The editor knows comments and trailing commas, but not the rest of JSON5. Such a file is written anew.
  }
  return anew(after, written);
}

/** Removes and inserts the entries of a file that is a list. It gives up on many, since each edit parses the whole text. */
function withEntries(text: string, before: Json[], after: Json[]): string {
  const lacking = (list: Json[], others: Json[]): number[] => {
    const known = new Set(others.map((entry) => JSON.stringify(entry)));
    return list.flatMap((entry, index) => (known.has(JSON.stringify(entry)) ? [] : index));
  };
  const edits = [
    ...lacking(before, after)
      .reverse()
      .map((index) => ({ index, entry: undefined })),
    ...lacking(after, before).map((index) => ({ index, entry: after[index] })),
  ];
  // An edit also formats its whole line, in quadratic time, and a generated file may be one line.
  const hasLongLine = text.split('\n').some((line) => line.length > MAX_LINE_LENGTH);
  if (hasLongLine || edits.length * text.length > MAX_PARSED_CHARACTERS) return text;
  const options = { formattingOptions: formattingOf(text), isArrayInsertion: true };
  return edits.reduce(
    (edited, { index, entry }) => applyEdits(edited, modify(edited, [index], entry, options)),
    text,
  );
}

function formattingOf(text: string): FormattingOptions {
  const indent = /^[ \t]+/m.exec(text)?.[0] ?? '  ';
  return { insertSpaces: !indent.startsWith('\t'), tabSize: indent.length };
}

function withValue(text: string, key: KeyPath, value: Json | undefined, parent: Json | undefined): string {
  const formattingOptions = formattingOf(text);
  // A new key goes where the server has it, since the order of fields is that of their form.
  const order = isJsonObject(parent) ? Object.keys(parent) : [];
  const earlier = order.slice(0, Math.max(0, order.indexOf(key.at(-1) ?? '')));
  const getInsertionIndex = (names: string[]): number =>
    names.findLastIndex((name) => earlier.includes(name)) + 1;
  return applyEdits(text, modify(text, key, value, { formattingOptions, getInsertionIndex }));
}
