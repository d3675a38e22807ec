import type { Principal } from '../../../data/audit/entry.ts';
import type { Store } from '../../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../../data/store/documents.ts';
import { serverTable } from '../../../data/store/tables.ts';

export const COPY_QUEUE = { kind: 'job', name: 'pagehook.copy' } as const;

/**
 * An administrator's request for a copy. Its run is among the original's, where that site's hooks and API keys can read
 * and start runs. So the run holds nothing, and does only what its request says.
 */
export interface CopyRequest {
  /** The id of its run. */
  _id: string;
  sourceId: string;
  name: string;
  principal: Principal;
  requestedAt: number;
  /** Set in the commit that adds the new site. */
  siteId: string | null;
}

export function copyRequestsOf(store: Store): Documents<CopyRequest> {
  return documentsOf(store, serverTable('site-copies'));
}
