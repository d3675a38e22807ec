import type { Store } from '../../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../../data/store/documents.ts';
import { siteTable } from '../../../data/store/tables.ts';
import type { PageFields } from './fields.ts';

/** A page that is saved but not published. Visitors never see it, and it may have errors. */
export interface SavedDraft {
  /** The name of the published page, or its own if there is none. */
  _id: string;
  fields: PageFields;
  /** The revision that was published when the draft was begun. */
  basedOn: string | null;
  author: string;
  saved: string;
}

export function draftsOf(store: Store, siteId: string): Documents<SavedDraft> {
  return documentsOf(store, siteTable(siteId, 'page-drafts'));
}
