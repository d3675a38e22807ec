// redirects.json in a site folder. Its rules are merged one by one, by their `from`.
import { createTimeSlicer } from '../../data/async/time-slices.ts';
import { SourceError } from '../../data/errors.ts';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import { defaultLimits } from '../../data/limits.ts';
import { refuseLoops } from '../../data/redirects/loops.ts';
import { compileRules } from '../../data/redirects/rule-set.ts';
import { keyOf, REDIRECTS_FILE, ruleSchema, type Rule } from '../../data/redirects/rule.ts';
import { decodeText, parseJsonFile } from '../../data/text/decode.ts';
import { checkJson } from '../../data/validation/check-json.ts';
import type { StoredDocumentKind } from '../site-folder/document-kind.ts';
import { atSource } from '../site-folder/json-files.ts';

const FORMAT = 'a list of redirects, such as [{"from": "/old", "to": "/new"}]';

export const redirectsFile: StoredDocumentKind = {
  part: REDIRECTS_FILE,
  matches: (path) => path === REDIRECTS_FILE,
  empty: '[]',
  recognizes: ({ value }) =>
    value === undefined ||
    (Array.isArray(value) &&
      (value.length === 0 || value.some((rule) => isJsonObject(rule) && 'from' in rule))),
  whyIgnored: `it is not ${FORMAT}`,
  parse,
  toFile: (document) => Object.values(document),
  check: async (document, config) =>
    refuseLoops(await compileRules(Object.values(document) as Rule[]), config),
};

async function parse(path: string, bytes: Buffer): Promise<JsonObject> {
  const list = await parseJsonFile(bytes, path);
  if (!Array.isArray(list)) throw new SourceError(path, undefined, `The file must be ${FORMAT}.`);
  await atSource(path, undefined, () => checkJson(list, 'The file', defaultLimits));

  const pause = createTimeSlicer();
  const document: JsonObject = {};
  for (const [index, entry] of list.entries()) {
    const mistake = async (reason: string): Promise<SourceError> =>
      new SourceError(path, await lineOf(decodeText(bytes, path), index), `Redirect ${index + 1}: ${reason}`);
    const { data: rule, error } = ruleSchema.safeParse(entry);
    if (!rule) {
      const { path: keys, message } = error.issues[0] ?? { path: [], message: error.message };
      throw await mistake(keys.length === 0 ? message : `"${keys.join('.')}": ${message}`);
    }
    const key = keyOf(rule.from);
    if (key in document) throw await mistake(`${rule.from} is redirected already. Keep one of the two.`);
    document[key] = rule as JsonObject;
    await pause();
  }
  return document;
}

async function lineOf(text: string, index: number): Promise<number | undefined> {
  const { parseTree } = await import('jsonc-parser');
  const entry = parseTree(text)?.children?.[index];
  return entry && text.slice(0, entry.offset).split('\n').length;
}
