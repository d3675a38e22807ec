import type { PlannedDefinitions } from '../../data/collections/alter/plan-definitions.ts';
import {
  checkCollectionName,
  definitionSchema,
  fieldsWhere,
  IGNORES_BOUNDS,
  type Collection,
  type Definition,
  type Field,
} from '../../data/collections/definition.ts';
import { hasBounds } from '../../data/collections/fields/bounds.ts';
import { isSecret } from '../../data/collections/fields/registry.ts';
import { declaredFields } from '../../data/collections/fields/walk.ts';
import { SourceError } from '../../data/errors.ts';
import { combineEdits, type SiteEdit } from '../sites/editor.ts';
import { formOptionWarnings } from '../../data/pure/form-options.ts';
import { definitionEdit } from '../sites/definition-edit.ts';
import { definitionPath } from '../sites/folder-files.ts';
import { findOldNames, isAuthorsCode, readAuthorsCode } from '../sites/old-names.ts';
import { atSource, parseShapedFile } from './json-files.ts';
import { collectionNameOf, readBytes } from './manifest.ts';
import type { Planning } from './edit-context.ts';
import { createSeedMedia, type SeedMedia } from './seed-media.ts';

/** Saves the changed definitions, and loads the seed data of collections that are new or empty. */
export async function planCollections(planning: Planning): Promise<SiteEdit> {
  const { site, below } = planning;
  const { catalog } = site.collections;
  const planned = await planDefinitionFiles(planning);
  await warnOfDefinitions(planning, planned);
  await warnOfOldNames(planning, planned);
  const defined = new Map(planned.saved.map(({ collection }) => [collection.name, collection]));
  const edits = [definitionEdit(planned)];

  // A renamed collection brings its records with it.
  const seeds = below('data/').saved.filter(
    (path) => !planned.renames.some(({ name }) => name === collectionNameOf(path)),
  );
  const media = createSeedMedia(planning);
  for (const path of seeds) {
    const name = collectionNameOf(path);
    await atSource(path, undefined, () => checkCollectionName(name));
    const duplicate = seeds.find((other) => other !== path && collectionNameOf(other) === name);
    if (duplicate)
      throw new SourceError(path, undefined, `${duplicate} holds seed data for "${name}" too. Keep one.`);
    if (!defined.has(name)) edits.push({ writes: [catalog.making(name)], saved: [], removed: [] });
    const collection = defined.get(name) ?? (await catalog.current()).get(name) ?? { name };
    edits.push(await planSeeds(path, collection, media, planning));
  }
  return combineEdits({ writes: media.writes, saved: [], removed: [] }, ...edits);
}

async function planDefinitionFiles(planning: Planning): Promise<PlannedDefinitions> {
  const { collections } = planning.site;
  const { saved, removed } = planning.below('collections/');
  const definitions = new Map<string, Definition>();
  for (const path of removed) {
    const collection = (await collections.catalog.current()).get(collectionNameOf(path));
    if (collection) definitions.set(collection.name, definitionAfterRemoval(collection));
  }
  for (const path of saved) {
    const definition = await parseShapedFile(definitionSchema, await readBytes(planning, path), path);
    definitions.set(collectionNameOf(path), definition);
  }
  return collections.planDefinitions(definitions, {
    settings: planning.config,
    removals: new Set(removed.map(collectionNameOf)),
    attribute: (name, work) => atSource(definitionPath(name), undefined, work),
  });
}

async function warnOfDefinitions({ site, warn }: Planning, { saved }: PlannedDefinitions): Promise<void> {
  for (const { collection, keptHidden, converted } of saved) {
    const path = definitionPath(collection.name);
    for (const field of keptHidden) {
      warn(`${path}: The hidden field "${field}" stays defined, since records still hold values in it.`);
    }
    if (converted > 0)
      warn(
        `${path}: The change of type converts values in ${converted} ${converted === 1 ? 'record' : 'records'}.`,
      );
    for (const sentence of formOptionWarnings(collection.form)) warn(`${path}: ${sentence}`);
    const wereIgnored = (await site.collections.catalog.current()).get(collection.name)?.[IGNORES_BOUNDS];
    for (const field of wereIgnored ? fieldsWhere(collection, hasBounds) : []) {
      warn(
        `${path}: Writes must now obey the "min" and "max" of the field "${field}", which had no effect before. If they are your own keys, rename them.`,
      );
    }
  }
}

/** It looks at the pages and hooks as they will be once the changes are applied. */
async function warnOfOldNames(planning: Planning, { renames }: PlannedDefinitions): Promise<void> {
  if (renames.length === 0) return;
  const sources = await readAuthorsCode(planning.site.folderFiles);
  for (const path of planning.removed) sources.delete(path);
  for (const path of planning.saved.filter(isAuthorsCode)) sources.set(path, await readBytes(planning, path));
  for (const { collection, kind, from, to, mentions } of findOldNames(renames, sources)) {
    const subject = kind === 'field' ? `the field "${from}" of "${collection}"` : `the collection "${from}"`;
    for (const { path, lines } of mentions)
      planning.warn(`${path}:${lines.join(',')}: This may still use ${subject}, which is renamed "${to}".`);
  }
}

/** When a definition's file is removed, the records stay, visitors lose access, and hidden fields stay hidden. */
function definitionAfterRemoval({ fields = {} }: Collection): Definition {
  const hiddenFields = Object.entries(fields).flatMap(([name, field]): [string, Field][] => {
    if (isSecret(field)) return [[name, { type: field.type }]];
    if (field.hidden) return [[name, { hidden: true }]];
    return declaredFields({ field }).some((nested) => nested.field.hidden) ? [[name, field]] : [];
  });
  return { fields: Object.fromEntries(hiddenFields) };
}

async function planSeeds(
  path: string,
  collection: Collection,
  media: SeedMedia,
  planning: Planning,
): Promise<SiteEdit> {
  const { readRecordFile } = await import('../../data/import/record-file.ts');
  const seeder = await planning.site.collections.seederFor(collection, planning.config);
  const bytes = await readBytes(planning, path);
  for (const { line, body } of await readRecordFile(bytes, path, collection, planning.warn)) {
    await atSource(path, line, async () => seeder.add(await media.resolve(collection, body)));
  }
  const { writes, afterCommit } = await seeder.plan();
  return { writes, afterCommit, saved: [], removed: [] };
}
