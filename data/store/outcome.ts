import type { StoredDocument, Table, WriteResult } from './contract.ts';
import type { Feed } from './feed.ts';

/** What one write did. An upsert turns out to be an insert or an update. */
export interface Outcome extends WriteResult {
  kind: 'insert' | 'update' | 'delete';
  table: Table;
}

export function outcomeOf(
  kind: 'insert' | 'update',
  table: Table,
  documents: readonly StoredDocument[],
): Outcome {
  return { kind, table, ids: documents.map(({ _id }) => _id), documents: [...documents] };
}

/** Runs a write's `change`, which may not move the document to another id. */
export function changed<T>(id: string, current: T, change: (current: T) => StoredDocument): StoredDocument {
  const next = change(current);
  if (next._id !== id) throw new Error(`A change to the document "${id}" must keep its _id.`);
  return next;
}

/** Publishes a committed batch to the change feed, and returns its results. */
export function announce(feed: Feed, outcomes: readonly Outcome[]): WriteResult[] {
  return outcomes.map(({ kind, table, ids, documents }) => {
    feed.publish({ kind, table, ids });
    return { ids, documents };
  });
}
