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
import { definitionFile } from '../sites/folder-files.ts';
import { atSource, parseShapedFile } from './json-files.ts';
import { collectionNameOf, readBytes } from './manifest.ts';
import type { Planning } from './edit-context.ts';
import { createSeedMedia, type SeedMedia } from './seed-media.ts';

/** Saves the changed definitions, and loads the seed data of collections that do not exist yet. */
export async function planCollections(planning: Planning): Promise<SiteEdit> {
  const { site, below, warn } = planning;
  const { catalog } = site.collections;
  const { saved, removed } = below('collections/');
  const defined = new Map<string, Collection>();
  const edits: SiteEdit[] = [];

  async function define(path: string, definition: Definition): Promise<void> {
    const name = collectionNameOf(path);
    const planned = await atSource(path, undefined, () =>
      site.collections.planDefinition(name, definition, planning.config),
    );
    const { writes, afterCommit, collection } = planned;
    edits.push({ writes, afterCommit, saved: [definitionFile(collection)], removed: [] });
    defined.set(name, collection);
    for (const field of planned.keptHidden) {
      warn(`${path}: The hidden field "${field}" stays defined, since records still hold values in it.`);
    }
    for (const sentence of formOptionWarnings(collection.form)) warn(`${path}: ${sentence}`);
    const wereIgnored = (await catalog.current()).get(name)?.[IGNORES_BOUNDS];
    for (const field of wereIgnored ? fieldsWhere(collection, hasBounds) : []) {
      warn(
        `${path}: Writes must now obey the "min" and "max" of the field "${field}", which had no effect before. If they are your own keys, rename them.`,
      );
    }
  }

  for (const path of removed) {
    const collection = (await catalog.current()).get(collectionNameOf(path));
    if (collection) await define(path, definitionAfterRemoval(collection));
  }
  for (const path of saved) {
    await define(path, await parseShapedFile(definitionSchema, await readBytes(planning, path), path));
  }

  const seeds = below('data/').saved;
  const media = createSeedMedia(planning);
  for (const path of seeds) {
    const name = collectionNameOf(path);
    await atSource(path, undefined, () => checkCollectionName(name));
    const duplicate = seeds.find((other) => other !== path && collectionNameOf(other) === name);
    if (duplicate)
      throw new SourceError(path, undefined, `${duplicate} holds seed data for "${name}" too. Keep one.`);
    if (!defined.has(name)) edits.push({ writes: [catalog.making(name)], saved: [], removed: [] });
    edits.push(await planSeeds(path, defined.get(name) ?? { name }, media, planning));
  }
  return combineEdits({ writes: media.writes, saved: [], removed: [] }, ...edits);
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
