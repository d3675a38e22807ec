import * as z from 'zod';
import { isOpenToEditor } from '../../../data/collections/access.ts';
import type { Definition } from '../../../data/collections/definition.ts';
import { indexedFieldsOf } from '../../../data/collections/indexes.ts';
import { formFieldsOf, titleFieldOf } from '../../../data/collections/labels.ts';
import { isSearched } from '../../../data/collections/search/settings.ts';
import { AppError } from '../../../data/errors.ts';
import { labelOf } from '../../../data/text/label.ts';
import { definitionFile, definitionPath } from '../../sites/folder-files.ts';
import type { Site } from '../../sites/site.ts';
import { route } from '../route.ts';
import { checkVersion, NEW, versionOf } from '../versions.ts';

const named = z.object({ name: z.string() });

export const collectionRoutes = {
  /** What an editor needs to fill in records. Access and a form's settings are not for editors. */
  'GET /collections': route({
    needs: 'editor',
    handle: async ({ site, actor, config }) =>
      [...(await site.collections.catalog.current()).values()]
        .filter((collection) => isOpenToEditor(actor, collection, 'GET'))
        .map((collection) => ({
          name: collection.name,
          label: labelOf(collection.name, collection),
          title: titleFieldOf(collection) ?? null,
          url: collection.url ?? null,
          fields: formFieldsOf(collection.fields),
          isForm: collection.form !== undefined,
          hasDrafts: collection.drafts === true,
          isSingle: collection.single === true,
          isSortable: collection.sortable === true,
          isSearched: isSearched(collection),
          /** The site's languages, or null if the collection is not localized. */
          locales: collection.localized ? config.locales : null,
          isReadOnly: !isOpenToEditor(actor, collection, 'PATCH'),
        }))
        .sort((a, b) => a.name.localeCompare(b.name)),
  }),

  'GET /collection': route({
    needs: 'developer',
    input: named,
    handle: ({ site }, { name }) => definitionOf(site, name),
  }),

  'PUT /collection': route({
    needs: 'developer',
    input: named.extend({ version: z.string(), definition: z.unknown() }),
    async handle({ site, author, principal }, { name, version, definition }) {
      await site.edit({ author, principal }, async () => {
        const current = await definitionOf(site, name);
        if (current && version === NEW) throw new AppError(409, `The collection "${name}" already exists.`);
        checkVersion('The collection', version, current?.version ?? NEW);
        const { writes, afterCommit, collection } = await site.collections.planDefinition(name, definition);
        return { writes, afterCommit, saved: [definitionFile(collection)], removed: [] };
      });
      const collection = (await site.collections.catalog.current()).get(name);
      if (collection) await site.collections.indexes.ensureDeclared(collection);
      return definitionOf(site, name);
    },
  }),

  'GET /collection/indexes': route({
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

  'DELETE /collection': route({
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

async function definitionOf(
  site: Site,
  name: string,
): Promise<{ definition: Definition; version: string } | null> {
  const collection = (await site.collections.catalog.current()).get(name);
  if (!collection) return null;
  const { name: _name, ...definition } = collection;
  return { definition, version: versionOf(JSON.stringify(definition)) };
}
