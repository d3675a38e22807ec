// What earlier migrations brought to a site. It is how a run knows what to skip, and what an editor has changed since.
import { createHash } from 'node:crypto';
import { among } from '../../data/query/tree.ts';
import type { Store } from '../../data/store/contract.ts';
import { documentsOf, type Documents } from '../../data/store/documents.ts';
import { siteTable } from '../../data/store/tables.ts';
import type { Kind } from './content.ts';

export interface Receipt {
  /** A digest of the item's key in the export. */
  _id: string;
  kind: Kind | 'files';
  /** The id of the record or the file. */
  record: string;
  /** The slug that the record was given. */
  slug?: string;
  /** Of what was written. It is missing while a step remains, such as scheduling. */
  digest?: string | undefined;
  /** The record's status and versions when it was written. */
  state?: string;
}

export interface Ledger extends Pick<Documents<Receipt>, 'inserting' | 'putting' | 'commit'> {
  find(ids: readonly string[]): Promise<Map<string, Receipt>>;
  /** From now on it has no receipts of these kinds. A dry run only overlooks them. */
  forget(kinds: readonly Kind[], isDryRun: boolean): Promise<void>;
}

export function openLedger(store: Store, siteId: string): Ledger {
  const receipts = documentsOf<Receipt>(store, siteTable(siteId, 'migrated'));
  let overlooked: readonly string[] = [];
  return {
    ...receipts,
    async forget(kinds, isDryRun) {
      if (isDryRun) overlooked = kinds;
      else if (kinds.length > 0) await receipts.deleteInBatches(among('kind', kinds), '_id');
    },
    async find(ids) {
      const stored = await receipts.list({ filter: among('_id', ids) });
      const found = stored.filter(({ kind }) => !overlooked.includes(kind));
      return new Map(found.map((receipt) => [receipt._id, receipt]));
    },
  };
}

export function digestOf(...values: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest().toString('hex', 0, 16);
}
