import type { Page } from '../../../pages/page.ts';
import type { SiteCall } from '../route.ts';
import { NEW, versionOf } from '../versions.ts';
import { fieldsOf, type PageFields } from './fields.ts';
import { draftsOf, type SavedDraft } from './saved-drafts.ts';

/** A page as its editor opens it. */
export interface OpenPage {
  /** The page's current name, even if its draft renames it. */
  at: string;
  /** The draft's fields if there is a draft, and otherwise the published ones. */
  fields: PageFields;
  version: string;
  published: PageFields | null;
  /** `isBehind` when another revision has been published since the draft was begun, as by a push. */
  draft: { author: string; saved: string; isBehind: boolean } | null;
}

export interface PageState {
  page: Page | undefined;
  draft: SavedDraft | undefined;
  version: string;
}

export async function loadPageState({ store, site }: SiteCall, name: string | null): Promise<PageState> {
  const page = name === null ? undefined : (await site.pages.current()).get(name);
  const draft = name === null ? undefined : await draftsOf(store, site.id).get(name);
  return { page, draft, version: page || draft ? versionOf(JSON.stringify([page?.revision, draft])) : NEW };
}

export async function openPage(call: SiteCall, name: string): Promise<OpenPage | null> {
  const { page, draft, version } = await loadPageState(call, name);
  const published = page ? fieldsOf(page) : null;
  const fields = draft?.fields ?? published;
  if (!fields) return null;
  const isBehind = page !== undefined && page.revision !== draft?.basedOn;
  return {
    at: name,
    fields,
    version,
    published,
    draft: draft ? { author: draft.author, saved: draft.saved, isBehind } : null,
  };
}
