import * as z from 'zod';
import type { AuditEvent } from '../../../data/audit/entry.ts';
import { isOpenToEditor, mayEdit, seesHiddenFields } from '../../../data/collections/access.ts';
import { UnconvertibleError } from '../../../data/collections/alter/conversion.ts';
import type { PlannedDefinitions } from '../../../data/collections/alter/plan-definitions.ts';
import { checkCollectionName, type Definition } from '../../../data/collections/definition.ts';
import { indexedFieldsOf } from '../../../data/collections/indexes.ts';
import { formFieldsOf, titleFieldOf } from '../../../data/collections/labels.ts';
import { isSearched } from '../../../data/collections/search/settings.ts';
import { AppError } from '../../../data/errors.ts';
import { renamedFromOf } from '../../../data/pure/renamed-from.ts';
import { labelOf } from '../../../data/text/label.ts';
import { definitionEdit } from '../../sites/definition-edit.ts';
import type { SiteEdit } from '../../sites/editor.ts';
import { definitionPath } from '../../sites/folder-files.ts';
import { findOldNames, readAuthorsCode } from '../../sites/old-names.ts';
import type { Site } from '../../sites/site.ts';
import { sharedRoute, siteRoute } from '../route.ts';
import { checkVersion, NEW, versionOf } from '../versions.ts';

const named = z.object({ name: z.string() });

export const collectionRoutes = {
  /** What an editor needs to fill in records. Access and a form's settings are not for editors. */
  'GET /collections': sharedRoute({
    needs: 'author',
    handle: async ({ site, actor, config }) =>
      [...(await site.collections.catalog.current()).values()]
        .filter((collection) => isOpenToEditor(actor, collection, 'GET'))
        .map((collection) => ({
          name: collection.name,
          label: labelOf(collection.name, collection),
          title: titleFieldOf(collection) ?? null,
          url: collection.url ?? null,
          fields: formFieldsOf(collection.fields, seesHiddenFields(actor)),
          isForm: collection.form !== undefined,
          hasDrafts: collection.drafts === true,
          isSingle: collection.single === true,
          isSortable: collection.sortable === true,
          isSearched: isSearched(collection),
          /** The site's languages, or null if the collection is not localized. */
          locales: collection.localized ? config.locales : null,
          isReadOnly: !mayEdit(actor, collection),
        }))
        .sort((a, b) => a.name.localeCompare(b.name)),
  }),

  'GET /collection': sharedRoute({
    needs: 'developer',
    input: named,
    handle: ({ site }, { name }) => definitionOf(site, name),
  }),

  'PUT /collection': siteRoute({
    needs: 'developer',
    input: named.extend({ version: z.string(), definition: z.unknown() }),
    async handle({ site, author, principal }, { name, version, definition }) {
      await site.edit({ author, principal }, async () => {
        const current = await definitionOf(site, name);
        if (current && version === NEW) throw new AppError(409, `The collection "${name}" already exists.`);
        checkVersion('The collection', version, current?.version ?? NEW);
        return editOf(await site.collections.planDefinitions(new Map([[name, definition]])));
      });
      await ensureIndexes(site, name);
      return definitionOf(site, name);
    },
  }),

  /** What saving a definition, or giving the collection a new name, would do. It changes nothing. */
  'POST /collection/preview': siteRoute({
    needs: 'developer',
    input: named.extend({ definition: z.unknown().optional(), newName: z.string().optional() }),
    async handle({ site }, { name, definition, newName }) {
      try {
        const { renames, saved } = await (newName === undefined
          ? site.collections.planDefinitions(new Map([[name, definition]]))
          : planRename(site, name, newName));
        const oldNames =
          renames.length > 0 ? findOldNames(renames, await readAuthorsCode(site.folderFiles)) : [];
        const converted = saved.reduce((sum, each) => sum + each.converted, 0);
        return { oldNames, converted, unconvertible: [] };
      } catch (error) {
        if (!(error instanceof UnconvertibleError)) throw error;
        return { oldNames: [], converted: 0, unconvertible: error.fields };
      }
    },
  }),

  'POST /collection/rename': siteRoute({
    needs: 'developer',
    input: named.extend({ newName: z.string() }),
    async handle({ site, author, principal }, { name, newName }) {
      await site.edit({ author, principal }, async () => editOf(await planRename(site, name, newName)));
      await ensureIndexes(site, newName);
    },
  }),

  /** How far the data of a rename has moved, or null if none is moving. */
  'GET /collection/rename': siteRoute({
    needs: 'developer',
    async handle({ site: { collections } }) {
      const move = await collections.renames.current();
      return move ? collections.renames.progressOf(move) : null;
    },
  }),

  'GET /collection/indexes': siteRoute({
    needs: 'developer',
    input: named,
    async handle({ site: { collections }, actor }, { name }) {
      const declared = indexedFieldsOf(await collections.authorize(actor, name, 'GET'));
      const automatic = (await collections.indexes.automaticOf(name)).map((keys) =>
        keys.map(({ path, direction }) => `${direction < 0 ? '-' : ''}${path.join('.')}`),
      );
      const indexes = [
        { source: 'store' as const, fields: ['_id'] },
        ...declared.map((field) => ({ source: 'schema' as const, fields: [field] })),
        ...automatic.map((fields) => ({ source: 'page' as const, fields })),
      ];
      return { indexes, slowQueries: collections.slowQueries.list(name) };
    },
  }),

  'DELETE /collection': siteRoute({
    needs: 'developer',
    input: named,
    async handle({ site, actor, author, principal }, { name }) {
      await site.edit({ author, principal }, async () => ({
        writes: await site.collections.dropRecords(actor, name),
        saved: [],
        removed: [definitionPath(name)],
      }));
    },
  }),
};

async function planRename(site: Site, name: string, newName: string): Promise<PlannedDefinitions> {
  checkCollectionName(newName);
  const definition = (await definitionOf(site, name))?.definition;
  if (!definition) throw new AppError(404, `The collection "${name}" does not exist.`);
  if (await definitionOf(site, newName))
    throw new AppError(409, `The collection "${newName}" already exists.`);
  const renamedFrom = renamedFromOf(definition, name, newName);
  return site.collections.planDefinitions(new Map([[newName, { ...definition, renamedFrom }]]));
}

/** The audit log calls a rename a rename, and not the saving and removing of files. */
function editOf(planned: PlannedDefinitions): SiteEdit {
  const events = findOldNames(planned.renames, new Map()).map(
    ({ kind, collection, from, to }): AuditEvent => ({
      action: 'collection.rename',
      target: collection,
      detail: kind === 'field' ? `the field ${from} to ${to}` : `from ${from}`,
    }),
  );
  return { ...definitionEdit(planned), events: events.length > 0 ? events : undefined };
}

async function ensureIndexes({ collections }: Site, name: string): Promise<void> {
  const collection = (await collections.catalog.current()).get(name);
  if (collection) await collections.indexes.ensureDeclared(collection);
}

async function definitionOf(
  site: Site,
  name: string,
): Promise<{ definition: Definition; version: string } | null> {
  const collection = (await site.collections.catalog.current()).get(name);
  if (!collection) return null;
  const { name: _name, ...definition } = collection;
  return { definition, version: versionOf(JSON.stringify(definition)) };
}
