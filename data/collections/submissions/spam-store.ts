// How spam is stored. It is in a system table, and its uploads are taken out of the media library, so that nothing that
// reads a collection or a file can reach it. Each form's folder has a running total, which bounds it on every node.
import { AppError } from '../../errors.ts';
import { MB, type Limits } from '../../limits.ts';
import type { StoredMedia } from '../../media/record.ts';
import { storedFilesOf } from '../../media/stored-files.ts';
import { allOf, among, equals, noneOf, type Filter } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import { documentsOf, type Documents } from '../../store/documents.ts';
import { siteTable } from '../../store/tables.ts';
import type { ServiceContext } from '../context.ts';
import { below, idsOf, type Snapshot } from '../versions/tables.ts';
import type { WriteParticipant } from '../write/participants/contract.ts';
import { WriteConflict } from '../write/retry.ts';

/** The honeypot was filled in, the challenge was not solved, or a user of the admin marked it. */
export type SpamReason = 'honeypot' | 'challenge' | 'marked';

export interface SpamEntry extends Snapshot {
  /** The path of its form and its record's id. */
  _id: string;
  reason: SpamReason;
  /** When it came into the folder. */
  at: string;
  /** The sender's language, for the automatic reply. */
  locale: string | null;
  files: StoredMedia[];
  /** The size of the record and its files. */
  bytes: number;
}

interface Usage {
  /** The form. */
  _id: string;
  count: number;
  bytes: number;
}

interface SpamStore {
  entries: Documents<SpamEntry>;
  countOf: (form: string) => Promise<number>;
  /** Makes room for an entry, and returns the writes that add it. They fail with `WriteConflict` if the room is taken. */
  adding: (form: string, entry: SpamEntry, limits: Limits) => Promise<Write[]>;
  /** The writes that take an entry out, and put its files back in the media library. */
  releasing: (form: string, entry: SpamEntry) => Write[];
  /** Erases a form's entries that match, with their files. */
  erase: (form: string, filter: Filter, alongside?: Alongside) => Promise<void>;
}

/** Gives the writes that commit with each batch of so many entries. */
type Alongside = (count: number) => Write[];

const BATCH = 20;

export function spamStoreOf({ store, siteId }: Pick<ServiceContext, 'store' | 'siteId'>): SpamStore {
  const entries = documentsOf<SpamEntry>(store, siteTable(siteId, 'spam'));
  const usage = documentsOf<Usage>(store, siteTable(siteId, 'spam-usage'));
  const media = storedFilesOf(store, siteId);

  function counting(form: string, count: number, bytes: number, isAllowed?: (next: Usage) => boolean): Write {
    return usage.upserting(form, (current) => {
      const next = { _id: form, count: (current?.count ?? 0) + count, bytes: (current?.bytes ?? 0) + bytes };
      if (isAllowed?.(next) === false) throw new WriteConflict();
      return next;
    });
  }

  /** Two removals of one entry would both subtract it, so the second conflicts. */
  function removing(form: string, found: SpamEntry[]): Write[] {
    const bytes = found.reduce((sum, entry) => sum + entry.bytes, 0);
    return [...removingExisting(entries, idsOf(found)), counting(form, -found.length, -bytes)];
  }

  /** Returns false if nothing matches. */
  async function eraseFirst(
    form: string,
    filter: Filter,
    limit: number,
    alongside?: Alongside,
  ): Promise<boolean> {
    const found = await entries.list({ filter: allOf(below(form), filter), limit });
    if (found.length === 0) return false;
    try {
      await store.write([...removing(form, found), ...(alongside?.(found.length) ?? [])]);
    } catch (error) {
      if (error instanceof WriteConflict) return true;
      throw error;
    }
    for (const file of found.flatMap(({ files }) => files)) await media.deleteBlobs(file);
    return true;
  }

  return {
    entries,
    countOf: async (form) => (await usage.get(form))?.count ?? 0,

    async adding(form, entry, limits) {
      const fits = ({ count, bytes }: Omit<Usage, '_id'>): boolean =>
        count <= limits.spamSubmissions && bytes <= limits.spamStorageMb * MB;
      if (!fits({ count: 1, bytes: entry.bytes })) throw noRoom();
      for (;;) {
        const { count = 0, bytes = 0 } = (await usage.get(form)) ?? {};
        if (fits({ count: count + 1, bytes: bytes + entry.bytes })) break;
        // A person without JavaScript may have written what failed the challenge, so that is never pushed out.
        if (!(await eraseFirst(form, noneOf(equals('reason', 'challenge')), 1))) throw noRoom();
      }
      const writes = [counting(form, 1, entry.bytes, fits), entries.inserting(entry)];
      if (entry.files.length === 0) return writes;
      const freeing = media.changingFormBytes((bytes) => Math.max(0, bytes - sizeOf(entry.files)));
      return [...writes, ...removingExisting(media.files, idsOf(entry.files)), freeing];
    },

    releasing(form, entry) {
      const writes = removing(form, [entry]);
      if (entry.files.length === 0) return writes;
      const files = entry.files.map((file) => ({ ...file, form, submission: entry.record._id }));
      const charging = media.changingFormBytes((bytes) => bytes + sizeOf(files));
      return [...writes, media.files.inserting(...files), charging];
    },

    async erase(form, filter, alongside) {
      while (await eraseFirst(form, filter, BATCH, alongside));
    },
  };
}

/** Erases the spam of a collection that is dropped. */
export const spamCleanup: WriteParticipant = {
  appliesTo: ({ origin }) => origin === 'drop',
  planDrop: (context, { name }) => ({ afterCommit: () => spamStoreOf(context).erase(name, allOf()) }),
};

export function sizeOf(files: readonly StoredMedia[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

/** Deletes documents, and fails the batch with `WriteConflict` if one of them is gone already. */
function removingExisting<T extends { _id: string }>(table: Documents<T>, ids: string[]): Write[] {
  const guards = ids.map((id) =>
    table.upserting(id, (current) => {
      if (!current) throw new WriteConflict();
      return current;
    }),
  );
  return [...guards, table.deleting(among('_id', ids))];
}

export const SPAM_FOLDER_FULL = 'SpamFolderFull';

function noRoom(): AppError {
  return new AppError(
    409,
    'The spam folder has no room for this submission. Empty it, or delete the submission.',
    {
      name: SPAM_FOLDER_FULL,
    },
  );
}
