import type { Migration } from '../../../data/migrations/migrations.ts';
import { orderBy, where } from '../../../data/query/tree.ts';
import { documentsOf } from '../../../data/store/documents.ts';
import { serverTable } from '../../../data/store/tables.ts';

export const notesIn = (store: Parameters<Migration['nextBatch']>[0]) =>
  documentsOf<{ _id: string; marks: string }>(store, serverTable('notes'));

/** Appends a mark to every note, two notes a batch. A batch that ran twice, or never, would show. */
export function marking(
  mark: string,
  beforeBatch: (cursor: unknown) => unknown = () => undefined,
): Migration {
  return {
    description: `Mark the notes with ${mark}`,
    async nextBatch(store, cursor) {
      await beforeBatch(cursor);
      const notes = notesIn(store);
      const filter = where('_id', { op: 'gt', value: (cursor as string | null) ?? '' });
      const batch = await notes.list({ filter, sort: [orderBy('_id')], limit: 2 });
      if (batch.length === 0) return undefined;
      const writes = batch.map((note) => notes.putting({ ...note, marks: note.marks + mark }));
      return { writes, cursor: batch.at(-1)!._id };
    },
  };
}
