import type { ImagesOf, StoredDocument, Table, WriteResult } from './contract.ts';
import type { Feed } from './feed.ts';

/** What one write did. An upsert turns out to be an insert or an update. */
export interface Outcome extends WriteResult {
  kind: 'insert' | 'update' | 'delete';
  table: Table;
  imagesOf: ImagesOf | undefined;
}

/** An update needs `textBefore`, which gives the text that the document at an index has replaced. */
export function outcomeOf(
  kind: 'insert' | 'update',
  table: Table,
  documents: readonly StoredDocument[],
  textBefore?: (index: number) => string | undefined,
): Outcome {
  const imagesOf: ImagesOf = (index) => ({
    before: textBefore?.(index),
    after: JSON.stringify(documents[index]),
  });
  return { kind, table, ids: documents.map(({ _id }) => _id), documents: [...documents], imagesOf };
}

/** `text` is the deleted document, if there was just one. */
export function outcomeOfDelete(table: Table, ids: string[], text?: string): Outcome {
  const imagesOf = text === undefined ? undefined : () => ({ before: text });
  return { kind: 'delete', table, ids, documents: [], imagesOf };
}

/** Runs a write's `change`, which may not move the document to another id. */
export function changed<T>(id: string, current: T, change: (current: T) => StoredDocument): StoredDocument {
  const next = change(current);
  if (next._id !== id) throw new Error(`A change to the document "${id}" must keep its _id.`);
  return next;
}

/** Publishes a committed batch to the change feed, and returns its results. */
export function announce(feed: Feed, outcomes: readonly Outcome[]): WriteResult[] {
  return outcomes.map(({ kind, table, ids, documents, imagesOf }) => {
    feed.publish({ kind, table, ids }, imagesOf);
    return { ids, documents };
  });
}
