import { auditingRecords, withAuditGroup } from '../../audit/records.ts';
import { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { recordOf as mediaRecordOf, type MediaRecord, type StoredMedia } from '../../media/record.ts';
import { storedFilesOf } from '../../media/stored-files.ts';
import { allOf, among, equals, everything, where } from '../../query/tree.ts';
import type { Write } from '../../store/contract.ts';
import type { Actor } from '../actor.ts';
import { findHeld } from '../attachments.ts';
import type { OpenCollection } from '../context.ts';
import { noSuchRecord, type StoredRecord } from '../record.ts';
import { metaOf, prepareComeback, readable, recordOf, snapshotOf } from '../versions/snapshot.ts';
import { openVersions, publishedRecords, scan, type Page } from '../versions/state.ts';
import { below, idsOf, keyOf, LAST_KEY_FIRST, pathOf } from '../versions/tables.ts';
import { findUses } from '../versions/uses.ts';
import { commit } from '../write/commit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { prepareInsert } from '../write/prepare-insert.ts';
import type { Retry } from '../write/retry.ts';
import { daysBefore, eraseRecords } from './retention.ts';
import { sizeOf, spamStoreOf, type SpamEntry, type SpamReason } from './spam-store.ts';

interface Spam extends Pick<SpamEntry, 'reason' | 'locale'> {
  record: StoredRecord;
  files: MediaRecord[];
}

interface Suspect {
  reason: Exclude<SpamReason, 'marked'>;
  fields: JsonObject;
  fileIds: readonly string[];
  locale: string;
  /** Returns writes that commit with it. */
  alongside: (id: string) => Write[];
}

/** Each form's spam folder. No query, export, trigger or event sees what is in it. */
export interface SpamFolders {
  /** Stores a visitor's submission as spam, and returns the id that it keeps if it is released. */
  hold(actor: Actor, name: string, suspect: Suspect): Promise<string>;
  /** Moves a record out of its collection. Its history is erased. */
  mark(actor: Actor, name: string, id: string): Promise<void>;
  count(actor: Actor, name: string): Promise<number>;
  /** The newest first. */
  list(actor: Actor, name: string, page: Page): AsyncIterable<Spam[]>;
  find(actor: Actor, name: string, id: string): Promise<Spam | undefined>;
  /** Moves a submission into its collection. One that was never there is `announced`, and runs the triggers, as a new one. */
  release(actor: Actor, name: string, id: string, announce: (spam: Spam) => Promise<Write[]>): Promise<void>;
  /** Erases one submission, or without an id, all of them. */
  erase(actor: Actor, name: string, id?: string): Promise<void>;
  /** Erases what has been in any form's folder for longer than `keepSpamDays`. */
  sweep(now: number): Promise<void>;
}

export function createSpamFolders(context: WriteContext, retry: Retry): SpamFolders {
  const folders = spamStoreOf(context);
  const { files: library } = storedFilesOf(context.store, context.siteId);

  function adding(
    opened: OpenCollection,
    record: StoredRecord,
    details: Pick<SpamEntry, 'reason' | 'locale' | 'files'>,
  ): Promise<Write[]> {
    const entry = {
      _id: keyOf(opened.name, record._id),
      at: new Date().toISOString(),
      bytes: Buffer.byteLength(JSON.stringify(record)) + sizeOf(details.files),
      ...details,
      // The key names the form, and a release links the files again.
      files: details.files.map(({ form, submission, ...file }) => file),
      ...snapshotOf(opened, record),
    };
    return folders.adding(opened.name, entry, opened.limits);
  }

  /** The uploads of a submission that no other record holds. */
  async function findOwnFiles(name: string, id: string): Promise<StoredMedia[]> {
    const files = await library.list({ filter: allOf(equals('form', name), equals('submission', id)) });
    const held =
      files.length > 0 ? await findHeld(context, idsOf(files), { collection: name, id }) : undefined;
    return files.filter(({ _id }) => !held?.has(_id));
  }

  return {
    async hold(actor, name, { reason, fields, fileIds, locale, alongside }) {
      const opened = { ...(await context.open(actor, name, 'POST')), hasTriggers: false };
      // A person must hear of a mistake now. Whoever fills in the honeypot hears of none.
      const { id, record } = await prepareInsert(context, opened, fields, {
        validate: reason !== 'honeypot',
      });
      await retry(false, async () => {
        const files = fileIds.length > 0 ? await library.list({ filter: among('_id', fileIds) }) : [];
        const writes = await adding(opened, record as StoredRecord, { reason, locale, files });
        await context.store.write([...alongside(id), ...writes]);
      });
      return id;
    },

    async mark(actor, name, id) {
      const opened = await openVersions(context, actor, name, 'DELETE');
      if (!opened.collection.form) throw new AppError(400, `The collection "${name}" is not a form.`);
      await retry(false, async () => {
        const record = await publishedRecords(context, opened).get(id);
        if (!record) throw noSuchRecord(name, id);
        // A delete could take those records with it, and a release would not bring them back.
        if ((await findUses(context, actor, name, [id])).length > 0)
          throw new AppError(
            409,
            'Other records use this submission, so it cannot be marked as spam. Delete it instead.',
          );
        const files = await findOwnFiles(name, id);
        await eraseRecords(
          context,
          opened,
          [record],
          [
            ...(await adding(opened, record, { reason: 'marked', locale: null, files })),
            auditingRecords(context, opened, { action: 'record.spam', id }),
          ],
        );
      });
    },

    async count(actor, name) {
      await openVersions(context, actor, name, 'GET');
      return folders.countOf(name);
    },

    async *list(actor, name, { skip, max }) {
      const opened = await openVersions(context, actor, name, 'GET');
      const selection = { filter: below(name), sort: LAST_KEY_FIRST, skip, limit: max };
      for await (const batch of scan(context, folders.entries, selection))
        yield batch.map((entry) => spamOf(opened, entry));
    },

    async find(actor, name, id) {
      const opened = await openVersions(context, actor, name, 'GET');
      const entry = await folders.entries.get(keyOf(name, id));
      return entry && spamOf(opened, entry);
    },

    async release(actor, name, id, announce) {
      const opened = await openVersions(context, actor, name, 'POST');
      await retry(opened.hasTriggers, async () => {
        const entry = await folders.entries.get(keyOf(name, id));
        if (!entry) throw new AppError(404, 'This submission is no longer in the spam folder.');
        const isNew = entry.reason !== 'marked';
        const returning = withFiles(context, entry.files);
        const pending = await prepareComeback(
          returning,
          { ...opened, hasTriggers: opened.hasTriggers && isNew },
          { record: recordOf(opened, entry), earlier: metaOf(entry.record) },
          isNew,
        );
        await commit(returning, [pending], {
          action: 'restored',
          alongside: async ([record = entry.record]) => [
            ...folders.releasing(name, entry),
            ...(isNew ? await announce({ ...spamOf(opened, entry), record }) : []),
          ],
        });
      });
    },

    async erase(actor, name, id) {
      await openVersions(context, actor, name, 'DELETE');
      const erasing = { actor: withAuditGroup(actor), name };
      await folders.erase(name, id === undefined ? everything : equals('_id', keyOf(name, id)), (count) => [
        auditingRecords(context, erasing, { action: 'record.erase', id, count, detail: 'spam' }),
      ]);
    },

    async sweep(now) {
      const { limits } = await context.settings();
      const filter = where('at', { op: 'lt', value: daysBefore(now, limits.keepSpamDays) });
      for (;;) {
        const [expired] = await folders.entries.list({ filter, limit: 1 });
        if (!expired) return;
        await folders.erase(pathOf(expired._id)[0] ?? '', filter);
      }
    },
  };
}

function spamOf(opened: OpenCollection, entry: SpamEntry): Spam {
  const { reason, locale, files } = entry;
  return {
    reason,
    locale,
    record: readable(opened, recordOf(opened, entry)),
    files: files.map(mediaRecordOf),
  };
}

/** A record's files are checked before its commit, which is what puts these back in the media library. */
function withFiles(context: WriteContext, files: readonly StoredMedia[]): WriteContext {
  const own = files.map((file) => [file._id, mediaRecordOf(file)] as const);
  const describe: WriteContext['media']['describe'] = async (ids) =>
    new Map([...(await context.media.describe(ids)), ...own.filter(([id]) => ids.includes(id))]);
  return { ...context, media: { ...context.media, describe } };
}
