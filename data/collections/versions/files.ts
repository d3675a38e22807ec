import { allOf, anyOf } from '../../query/tree.ts';
import type { Store } from '../../store/contract.ts';
import type { DeclaredField } from '../fields/walk.ts';
import { holdingIds, idsAt } from '../referrers.ts';
import { below, type Snapshot, type VersionTables } from './tables.ts';

/** The files, of those given, that a draft, a schedule, a revision or a trashed record of a collection holds in `fields`. */
export async function findFilesInSnapshots(
  { store, versions }: { store: Store; versions: VersionTables },
  { name, fields }: { name: string; fields: readonly DeclaredField[] },
  fileIds: readonly string[],
): Promise<Set<string>> {
  const places = [
    [versions.drafts, 'record'],
    [versions.schedules, 'draft.record'],
    [versions.revisions, 'record'],
    [versions.trash, 'record'],
    [versions.trash, 'draft.record'],
  ] as const;
  const held = new Set<string>();
  for (const [{ table }, path] of places) {
    const filter = allOf(
      below(name),
      anyOf(...fields.map((field) => holdingIds(field, fileIds, path.split('.')))),
    );
    for await (const batch of store.find(table, { filter })) {
      for (const text of batch) {
        const document = JSON.parse(text) as Snapshot & { draft: Snapshot };
        const { record } = path === 'record' ? document : document.draft;
        for (const id of fields.flatMap((field) => idsAt(field, record))) held.add(id);
      }
    }
  }
  return held;
}
