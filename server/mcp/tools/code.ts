import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { didYouMean } from '../../../data/text/suggest.ts';
import { firstLineOf } from '../../../pages/page.ts';
import { openPage, type OpenPage } from '../../admin-api/pages/open-page.ts';
import { savePage, saveSchema } from '../../admin-api/pages/save-page.ts';
import { collectionRoutes } from '../../admin-api/routes/collections.ts';
import { hookRoutes } from '../../admin-api/routes/hooks.ts';
import { pageRoutes } from '../../admin-api/routes/pages.ts';
import { sourceSaveSchema } from '../../admin-api/source-file.ts';
import { NEW } from '../../admin-api/versions.ts';
import { pageChangesSchema, withChanges } from '../pages.ts';
import { listPage, offsetInput, skipInput, textPart } from '../paging.ts';
import { defineTool, type ToolCall } from '../tool.ts';

/** A source, with whatever else is known about it. */
type Source = { source: string | null; version: string } | null;

interface SourceKind {
  list(call: ToolCall): Promise<{ name: string }[]>;
  read(call: ToolCall, name: string): Promise<Source>;
}

const KINDS = {
  page: {
    list: async (call) => (await pageRoutes['GET /pages'].handle(call, undefined)).pages,
    async read(call, name) {
      // Findings and errors name a page by its file, and count the lines of its front matter.
      const pages = await call.site.pages.current();
      const live = pages.get(name) ?? [...pages.values()].find(({ path }) => path === name);
      const page = await openPage(call, live?.name ?? name);
      const place = live && { file: live.path, firstLine: firstLineOf(live) };
      return page && { ...summaryOf(page), ...place, source: page.fields.source };
    },
  },
  hook: {
    list: async (call) => (await hookRoutes['GET /hooks'].handle(call, undefined)).map((name) => ({ name })),
    read: (call, name) => hookRoutes['GET /hook'].handle(call, { path: name.replace(/^hooks\//, '') }),
  },
  collection: {
    list: async ({ site }) =>
      [...(await site.collections.catalog.current()).keys()].map((name) => ({ name })),
    async read(call, name) {
      const found = await collectionRoutes['GET /collection'].handle(call, { name });
      return found && { version: found.version, source: JSON.stringify(found.definition, null, 2) };
    },
  },
} satisfies Record<string, SourceKind>;

const versionInput = z
  .string()
  .default(NEW)
  .describe('The version from read_source or your last save. Leave it out to create');

const readSource = defineTool({
  name: 'read_source',
  title: 'List and read pages and hooks',
  description:
    "Reads a page's template, a hook's file or a collection's whole definition, with the version that a save needs. " +
    'A page that has a draft gives the draft. Its text has no front matter, and begins at `firstLine` of its `file`. ' +
    'Without `name`, it lists all of that kind.',
  scopes: ['code'],
  effect: 'reads',
  input: {
    kind: z.enum(['page', 'hook', 'collection']),
    name: z
      .string()
      .max(500)
      .optional()
      .describe(
        "The page's or collection's name, or the hook's path below hooks/. The file that a finding gives for a page or a hook works too",
      ),
    skip: skipInput,
    offset: offsetInput,
  },
  async handle(call, { kind, name, skip, offset }) {
    const sources: SourceKind = KINDS[kind];
    if (name === undefined) return listPage((await sources.list(call)).slice(skip), skip);
    const found = await sources.read(call, name);
    if (!found) {
      const names = (await sources.list(call)).map((each) => each.name);
      throw new AppError(404, `There is no ${kind} "${name}".${didYouMean(name, names)}`);
    }
    const { source, ...about } = found;
    if (source === null) throw new AppError(422, `The file "${name}" is not text, or is too long to edit.`);
    return { ...about, ...textPart(source, offset) };
  },
});

const savePageTool = defineTool({
  name: 'save_page',
  title: 'Save a page',
  description:
    'Creates or updates a page, a layout or an include. What you leave out stays as it is. A template that does not ' +
    'compile is not published, and the error gives its line. See pagehook://manual/reference/pages.md.',
  scopes: ['code'],
  effect: 'overwrites',
  versionFrom: 'read_source',
  input: {
    ...pageChangesSchema.shape,
    version: versionInput,
    as: saveSchema.shape.as.describe('draft: visitors do not see it. published: it is live at once'),
  },
  async handle(call, { version, as, ...changes }) {
    const page = await openPage(call, changes.name);
    if (page) requireVersion(version, `The page "${changes.name}"`);
    const fields = withChanges(page, changes);
    return summaryOf(await savePage(call, { at: page?.at ?? null, version, fields, as }));
  },
});

const saveHook = defineTool({
  name: 'save_hook',
  title: 'Save a hook',
  description:
    'Creates or replaces a file of server-side JavaScript or TypeScript, which is live at once. Code that does not ' +
    'compile or load is refused, and the old code keeps running. See pagehook://manual/reference/hooks.md.',
  scopes: ['code'],
  effect: 'overwrites',
  versionFrom: 'read_source',
  input: {
    name: sourceSaveSchema.shape.path
      .refine((path) => !path.startsWith('hooks/'), 'Leave out "hooks/"')
      .describe('The path below hooks/, such as orders.js'),
    source: sourceSaveSchema.shape.source.describe('The whole file'),
    version: versionInput,
  },
  async handle(call, { name: path, source, version }) {
    if (await KINDS.hook.read(call, path)) requireVersion(version, `The hook "${path}"`);
    const saved = await hookRoutes['PUT /hook'].handle(call, {
      at: version === NEW ? null : path,
      path,
      source,
      version,
    });
    return { name: path, version: saved.version };
  },
});

function requireVersion(version: string, subject: string): void {
  if (version === NEW)
    throw new AppError(409, `${subject} exists. To replace it, call read_source and send its version.`);
}

function summaryOf({
  at: name,
  version,
  fields,
  published,
  draft,
}: OpenPage): { version: string } & Record<string, unknown> {
  return { name, version, type: fields.type, public: fields.public, isPublished: published !== null, draft };
}

export const codeTools = [readSource, savePageTool, saveHook];
