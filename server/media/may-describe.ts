import { signatureOf, type Actor } from '../../data/collections/actor.ts';
import type { MediaRecord } from '../../data/media/media.ts';
import type { Store } from '../../data/store/contract.ts';
import type { Site } from '../sites/site.ts';
import { findUsage } from './usage.ts';

/** A file's details show wherever it is used. So an author describes only an upload of their own that only their drafts use. */
export async function mayDescribe(
  store: Store,
  site: Site,
  actor: Actor,
  file: MediaRecord,
): Promise<boolean> {
  if (actor.kind !== 'author') return true;
  if ((await site.media.authorOf(file._id)) !== signatureOf(actor)) return false;
  const { records, hidden, pages, isComplete } = await findUsage(store, site, actor, file);
  if (!isComplete || hidden > 0 || pages.length > 0) return false;
  for (const { collection, id, state } of records) {
    if (state !== 'draft') return false;
    const [status] = await site.collections.drafts.statuses(actor, collection, [id]);
    if (status?.heldBy !== undefined) return false;
  }
  return true;
}
