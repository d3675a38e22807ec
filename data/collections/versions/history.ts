import { AppError } from '../../errors.ts';
import type { JsonObject } from '../../json.ts';
import { allOf, where } from '../../query/tree.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { taking } from '../locales/groups.ts';
import { GROUP, LOCALE } from '../locales/labels.ts';
import { noSuchRecord, placeFieldsOf, POSITION, without, type StoredRecord } from '../record.ts';
import { acceptBody } from '../write/admit.ts';
import { commit } from '../write/commit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import { prepareUpdate } from '../write/prepare-update.ts';
import type { Retry } from '../write/retry.ts';
import type { Drafts } from './drafts.ts';
import { merge } from './merge.ts';
import { changesBetween, readable, recordOf } from './snapshot.ts';
import { checkToken, openVersions, readState, scan, type Page, type RecordState } from './state.ts';
import { statusOf, type RecordStatus } from './status.ts';
import { below, LAST_KEY_FIRST, lifetimeKey, revisionKey } from './tables.ts';
import { findTrashed } from './trash.ts';

export interface Version {
  version: number;
  at: string;
  by: string;
  record: StoredRecord;
}

interface RestoreOptions {
  /** Puts the version into the draft, and leaves the published record alone. An unpublished record has no other way. */
  asDraft?: boolean | undefined;
  /** The `_version` of what is written to: the published record, or the draft. */
  ifVersion?: number | undefined;
}

export interface History {
  /** Newest first, the current version included. A record that is unpublished or in the trash still has its history. */
  list(actor: Actor, name: string, id: string, page?: Page & { upTo?: number }): AsyncIterable<Version[]>;
  /** Writes a version again, as an update. Passwords, `autoincrement` numbers, the owner and the parent stay as they are. */
  restore(
    actor: Actor,
    name: string,
    id: string,
    version: number,
    options?: RestoreOptions,
  ): Promise<RecordStatus>;
}

export function createHistory(context: WriteContext, retry: Retry, drafts: Drafts): History {
  const { revisions } = context.versions;

  /** The last published version. For an unpublished record, only its meta fields are those of that version. */
  function lastVersionOf({ published, draft }: RecordState): StoredRecord | undefined {
    return published ?? (draft?.baseMeta ? { ...draft.record, ...draft.baseMeta } : undefined);
  }

  async function readVersion(
    opened: OpenCollection,
    state: RecordState,
    version: number,
  ): Promise<StoredRecord> {
    if (state.published?._version === version) return state.published;
    const last = lastVersionOf(state);
    const isPast = last && version <= last._version;
    const revision =
      isPast && (await revisions.get(revisionKey(opened.name, { ...last, _version: version })));
    if (revision) return recordOf(opened, revision);
    throw new AppError(
      404,
      `The record "${state.id}" of "${opened.name}" has no version ${version} in its history.`,
    );
  }

  return {
    async *list(actor, name, id, { skip = 0, max = Infinity, upTo = Infinity } = {}) {
      const opened = await openVersions(context, actor, name, 'GET');
      const state = await readState(context, opened, id);
      const trashed = state.published || state.draft ? undefined : await findTrashed(context, opened, id);
      if (!state.published && !state.draft && !trashed) throw noSuchRecord(name, id);
      const last = trashed?.record ?? lastVersionOf(state);
      if (!last) return;

      // The current version is read from where it lives, so that a write need only store the one that it replaces.
      const newest = trashed?.wasPublished ? recordOf(opened, trashed) : state.published;
      const current = last._version <= upTo ? newest : undefined;
      let limit = Math.max(0, Math.min(max, opened.limits.historyVersions - skip));
      if (current && skip === 0 && limit > 0) {
        yield [versionOf(opened, current)];
        limit--;
      }
      const edge = revisionKey(name, { ...last, _version: Math.min(last._version, upTo) });
      const earlier = where('_id', { op: current ? 'lt' : 'lte', value: edge });
      const filter = allOf(below(lifetimeKey(name, last)), earlier);
      const selection = { filter, sort: LAST_KEY_FIRST, skip: Math.max(0, skip - (current ? 1 : 0)), limit };
      // A revision may be older than its record's labels.
      const labels = opened.collection.localized ? taking({}, last, [LOCALE, GROUP]) : {};
      for await (const batch of scan(context, revisions, selection))
        yield batch.map((revision) => versionOf(opened, { ...recordOf(opened, revision), ...labels }));
    },

    async restore(actor, name, id, version, { asDraft, ifVersion } = {}) {
      const opened = await openVersions(context, actor, name, 'PATCH');
      return retry(true, async () => {
        const state = await readState(context, opened, id);
        const { published: previous, draft } = state;
        if (!previous && !draft) throw noSuchRecord(name, id);
        const wanted = await readVersion(opened, state, version);
        if (previous && !asDraft) {
          const body = acceptBody(opened, changesTo(opened, previous, wanted), {});
          const pending = await prepareUpdate(
            context,
            opened,
            { previous, body },
            { ifVersion, action: 'restored' },
          );
          await commit(context, [pending], { action: 'restored' });
          return statusOf(context, opened, { ...state, published: pending.record });
        }
        checkToken(state, ifVersion);
        const current = draft ? merge(opened, draft, previous).record : (previous as StoredRecord);
        return drafts.update(actor, name, id, changesTo(opened, current, wanted), {
          ifVersion: current._version,
          action: 'restored',
        });
      });
    },
  };
}

function changesTo(
  { schema, collection }: OpenCollection,
  current: StoredRecord,
  wanted: StoredRecord,
): JsonObject {
  const kept = [...schema.passwords, ...schema.counters, ...placeFieldsOf(collection)];
  return changesBetween(without(current, kept), without(wanted, kept));
}

function versionOf(opened: OpenCollection, record: StoredRecord): Version {
  return {
    version: record._version,
    at: record._changed,
    by: record._changedby,
    record: readable(opened, opened.collection.sortable ? without(record, [POSITION]) : record),
  };
}
