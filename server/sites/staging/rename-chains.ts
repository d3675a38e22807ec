// A copy's definition may name only the last step of a rename, as in `b` → `c` after `a` → `b`. The live site still has
// `a`, whose data would be left behind. The earlier steps are in the copy's history.
import { buffer } from 'node:stream/consumers';
import { isJsonObject, type Json, type JsonObject } from '../../../data/json.ts';
import { formerNamesOf } from '../../../data/pure/renamed-from.ts';
import type { FileHistory } from '../../../data/sites/file-history.ts';
import type { Versions } from '../../site-folder/base-store.ts';
import type { Comparison } from '../../site-folder/compare.ts';
import { collectionNameOf, isDefinitionPath } from '../../site-folder/manifest.ts';
import { diffJson } from '../../site-folder/merge-json.ts';
import { definitionPath } from '../folder-files.ts';

const MAX_REVISIONS = 100;

/** Adds to each `renamedFrom` in the changes the name that the live site still has, where it is missing. */
export async function completeRenames(
  history: FileHistory,
  { changes }: Comparison,
  live: Versions,
): Promise<void> {
  const removed = new Set(changes.filter(({ action }) => action === 'remove').map(({ path }) => path));
  for (const change of changes) {
    const { path, document } = change;
    if (!isDefinitionPath(path) || !document || !JSON.stringify(document).includes('"renamedFrom"')) continue;
    const { names, definitions } = await readPast(history, collectionNameOf(path));
    const liveName = live.has(path) ? undefined : names.find((name) => removed.has(definitionPath(name)));
    const before = live.get(liveName === undefined ? path : definitionPath(liveName))?.document;
    if (!before) continue;

    const completed = structuredClone(document);
    addFormerName(completed, liveName);
    completeFields(completed, before, definitions.flatMap(fieldStepsIn));
    change.document = completed;
    if (change.keys) change.keys = diffJson(before, completed);
  }
}

/** The names that a collection has had, and its definitions under any of them. */
async function readPast(
  history: FileHistory,
  name: string,
): Promise<{ names: string[]; definitions: Json[] }> {
  const names = new Set([name]);
  const definitions: Json[] = [];
  for (const each of names) {
    for (const revision of await history.list({ path: definitionPath(each), limit: MAX_REVISIONS })) {
      if (revision.sha256 === null) continue;
      const definition = JSON.parse((await buffer(await history.read(revision))).toString()) as JsonObject;
      definitions.push(definition);
      for (const former of formerNamesOf(definition)) names.add(former);
    }
  }
  return { names: [...names], definitions };
}

type Step = [to: string, from: string];

function fieldStepsIn(holder: Json): Step[] {
  return [
    ...entriesAt(holder, 'fields').flatMap(([to, field]) => [
      ...formerNamesOf(field).map((from): Step => [to, from]),
      ...fieldStepsIn(field),
    ]),
    ...entriesAt(holder, 'blocks').flatMap(([, block]) => fieldStepsIn(block)),
  ];
}

/** `holder` is a definition, a group or a block, and `before` is the same on the live site. */
function completeFields(holder: JsonObject, before: JsonObject | undefined, steps: Step[]): void {
  const [fields, liveFields] = [new Map(entriesAt(holder, 'fields')), new Map(entriesAt(before, 'fields'))];
  for (const [name, field] of fields) {
    const chain = new Set(formerNamesOf(field));
    for (const link of chain) for (const [to, from] of steps) if (to === link) chain.add(from);
    const liveName = liveFields.has(name)
      ? undefined
      : [...chain].find((old) => liveFields.has(old) && !fields.has(old));
    addFormerName(field, liveName);
    completeFields(field, liveFields.get(liveName ?? name), steps);
  }
  const liveBlocks = new Map(entriesAt(before, 'blocks'));
  for (const [type, block] of entriesAt(holder, 'blocks')) completeFields(block, liveBlocks.get(type), steps);
}

function addFormerName(renamed: JsonObject, name: string | undefined): void {
  const known = formerNamesOf(renamed);
  if (name !== undefined && !known.includes(name)) renamed.renamedFrom = [...known, name];
}

function entriesAt(holder: Json | undefined, key: 'fields' | 'blocks'): [string, JsonObject][] {
  const members = isJsonObject(holder) ? holder[key] : undefined;
  const entries = Object.entries(isJsonObject(members) ? members : {});
  return entries.filter((entry): entry is [string, JsonObject] => isJsonObject(entry[1]));
}
