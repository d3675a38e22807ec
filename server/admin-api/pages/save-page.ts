import * as z from 'zod';
import { AppError, SourceError } from '../../../data/errors.ts';
import { limitError } from '../../../data/limits.ts';
import type { Write } from '../../../data/store/contract.ts';
import { firstLineOf } from '../../../pages/page.ts';
import { combineEdits, type SiteEdit } from '../../sites/editor.ts';
import { pageFile } from '../../sites/folder-files.ts';
import { savingConfig } from '../../sites/reconfigure.ts';
import type { SiteCall } from '../route.ts';
import { checkVersion, staleError } from '../versions.ts';
import { contentOf, pageFieldsSchema, pageNameSchema, type PageFields } from './fields.ts';
import { renameWrite } from './history.ts';
import { openPage, loadPageState, type OpenPage, type PageState } from './open-page.ts';
import { draftsOf } from './saved-drafts.ts';

export const saveSchema = z.object({
  /** The name under which the page was opened, or null for a new one. */
  at: pageNameSchema.nullable(),
  version: z.string(),
  fields: pageFieldsSchema,
  as: z.enum(['draft', 'published']),
});

export async function savePage(call: SiteCall, save: z.infer<typeof saveSchema>): Promise<OpenPage> {
  const { at, fields } = save;
  const { name } = await call.site.edit(call, async () => {
    const state = await loadPageState(call, at);
    checkVersion('The page', save.version, state.version);
    const other = fields.name === at ? undefined : await loadPageState(call, fields.name);
    if (other?.page ?? other?.draft) throw new AppError(409, `A page named "${fields.name}" already exists.`);

    const draftRemoval = state.draft ? [draftsOf(call.store, call.site.id).deleting(state.draft._id)] : [];
    if (save.as === 'published') {
      const edit = await planPublish(call, fields, state);
      return { ...edit, name: fields.name, writes: [...draftRemoval, ...edit.writes] };
    }
    const draftName = state.page?.name ?? fields.name;
    const writes = [...draftRemoval, draftWrite(call, draftName, fields, state)];
    const events = [{ action: 'page.draft' as const, target: draftName }];
    return { name: draftName, writes, saved: [], removed: [], events };
  });
  const saved = await openPage(call, name);
  if (saved) return saved;
  throw staleError('The page');
}

function draftWrite(call: SiteCall, name: string, fields: PageFields, { page, draft }: PageState): Write {
  const { store, site, config, author } = call;
  if (Buffer.byteLength(fields.source) > config.limits.pageSourceBytes) {
    throw limitError(422, 'The page', 'pageSourceBytes', config.limits);
  }
  const basedOn = draft ? draft.basedOn : (page?.revision ?? null);
  return draftsOf(store, site.id).putting({
    _id: name,
    fields,
    basedOn,
    author,
    saved: new Date().toISOString(),
  });
}

async function planPublish(call: SiteCall, fields: PageFields, { page }: PageState): Promise<SiteEdit> {
  const { site, registry, author } = call;
  const [config, pages] = await Promise.all([site.config(), site.pages.currentSet()]);
  const content = contentOf(fields, page?.name ?? null, pages.byName);
  const changes = { save: [content], remove: page ? [page.name] : [] };
  const writes = await site.pages.plan(changes, { author, limits: config.limits }).catch((error: unknown) => {
    if (!(error instanceof SourceError) || error.file !== content.path || !error.line) throw error;
    // The editor shows no front matter, so its lines count from the source.
    throw new SourceError(fields.name, error.line - firstLineOf(content) + 1, error.reason);
  });
  const edit = { writes, saved: [pageFile(content)], removed: page ? [page.path] : [] };
  if (!page || page.name === fields.name) return edit;

  writes.push(await renameWrite(call, page, fields.name));
  if (pages.find(config.home) !== page) return edit;
  return combineEdits(edit, savingConfig(registry, { ...config, home: fields.name }));
}
