// Reads and deletes all the records of a view, on all its pages.
import { call } from '../../api/client.ts';
import type { View } from './use-view.ts';

const PAGE = 200;

/** As many as `POST /records/uses` takes. */
export const MAX_CHECKED = 1000;

/** The ids of the view's first `MAX_CHECKED` records. */
export async function readFirstIds(view: View): Promise<string[]> {
  const ids: string[] = [];
  for (const readPage of [readPendingIds, readPublishedIds]) {
    for (let skip = 0; ids.length < MAX_CHECKED; skip += PAGE) {
      const page = await readPage(view, skip);
      ids.push(...page);
      if (page.length < PAGE) break;
    }
  }
  return ids.slice(0, MAX_CHECKED);
}

/** Deletes the next batch, and returns its size. Batches keep the site's other writes from being blocked. */
export async function deleteBatch(view: View, undoKey: string): Promise<number> {
  const { matching, includesPublished } = view;
  const ids = await readPendingIds(view, 0);
  if (ids.length > 0) return call('DELETE /records', { collection: matching.collection, ids, undoKey });
  return includesPublished ? call('DELETE /records/matching', { ...matching, undoKey }) : 0;
}

async function readPendingIds({ matching, pendingStatus: status }: View, skip: number): Promise<string[]> {
  if (status === undefined) return [];
  const { rows } = await call('GET /records/by-status', { ...matching, status, skip, max: PAGE });
  return rows.map(({ record }) => record._id);
}

async function readPublishedIds({ matching, includesPublished }: View, skip: number): Promise<string[]> {
  if (!includesPublished) return [];
  return (await call('GET /records', { ...matching, skip, max: PAGE })).records.map(({ _id }) => _id);
}
