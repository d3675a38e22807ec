import moment from 'moment-timezone';
import { AppError } from '../../errors.ts';
import type { Write } from '../../store/contract.ts';
import type { Actor } from '../actor.ts';
import type { OpenCollection } from '../context.ts';
import { findSibling } from '../locales/groups.ts';
import { noSuchRecord, type StoredRecord } from '../record.ts';
import { acceptBody } from '../write/admit.ts';
import { commit, planWrites, withFollowUps } from '../write/commit.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import type { PendingWrite } from '../write/pending-write.ts';
import { checkRows, runBeforeWrite } from '../write/prepare.ts';
import { prepareUpdate } from '../write/prepare-update.ts';
import { WriteConflict, type Retry } from '../write/retry.ts';
import { digestsOf, followingGroup, merge } from './merge.ts';
import { cancelingSchedules, describeSchedules, schedulesOf, scheduling } from './schedules.ts';
import { changesBetween, checkParents, metaOf, prepareComeback, snapshotOf, unseal } from './snapshot.ts';
import {
  checkToken,
  draftFrom,
  noSuchDraft,
  openVersions,
  readState,
  replacingDraft,
  requireDrafts,
  type RecordState,
} from './state.ts';
import { statusOf, type RecordStatus } from './status.ts';
import { HAS_SCHEDULES, keyOf, type DraftSnapshot, type StoredDraft, type StoredSchedule } from './tables.ts';

interface UnpublishOptions {
  /** An ISO time, in the site's time zone unless it names another. A time that has passed means now. */
  at?: string | undefined;
  /** Fails with 412 unless this is the draft's `_version`, or where there is no draft, the published record's. */
  ifVersion?: number | undefined;
}

interface PublishOptions extends UnpublishOptions {
  /** Fails with 412 if the draft would overwrite a change to the published record, unless that is at this version. */
  publishedVersion?: number | undefined;
}

export interface Publishing {
  /** Validates the draft, runs the triggers of an insert or an update, and removes the draft, in one commit. */
  publish(actor: Actor, name: string, id: string, options?: PublishOptions): Promise<RecordStatus>;
  /** Fails as publishing the draft would, and stores nothing. It passes where there are triggers, which may complete it. */
  check(actor: Actor, name: string, id: string): Promise<void>;
  /** Runs the triggers of a delete, but leaves the record's children, and the records that point to it, alone. */
  unpublish(actor: Actor, name: string, id: string, options?: UnpublishOptions): Promise<RecordStatus>;
  /** Carries a schedule out, unless it has been canceled, replaced or carried out already. */
  performSchedule(target: { collection: string; id: string; action: string }, run: string): Promise<void>;
  hasEverScheduled(): Promise<boolean>;
}

export function createPublishing(context: WriteContext, retry: Retry): Publishing {
  const { store, versions } = context;

  const openToPublish = (actor: Actor, name: string, { published }: RecordState): Promise<OpenCollection> =>
    context.open(actor, name, published ? 'PATCH' : 'POST');

  async function preparePublish(
    opened: OpenCollection,
    { draft, published: previous }: RecordState,
    snapshot: DraftSnapshot,
  ): Promise<PendingWrite> {
    const sibling = previous ? undefined : await findSibling(context, opened, snapshot.record);
    const { record } = merge(
      opened,
      sibling ? followingGroup(opened, snapshot, sibling) : snapshot,
      previous,
    );
    if (!previous) {
      await checkParents(context, [{ collection: opened.name, record }]);
      return prepareComeback(context, opened, { record, earlier: draft?.baseMeta ?? null, sibling }, true);
    }
    const { body, sealed } = unseal(opened, changesBetween(previous, record));
    return prepareUpdate(
      context,
      opened,
      { previous, body: acceptBody(opened, body, {}) },
      { snapshot: { sealed } },
    );
  }

  /** Fails as publishing now would, and stores nothing. */
  async function rehearse(opened: OpenCollection, state: RecordState, draft: DraftSnapshot): Promise<void> {
    const quiet = { ...opened, hasTriggers: false };
    // The `before` triggers run early only for a draft that is invalid without them, since they may complete it.
    const prepared = await preparePublish(quiet, state, draft).catch((error: unknown) => {
      if (!opened.hasTriggers) throw error;
      return preparePublish(opened, state, draft);
    });
    const [violation] = (await checkRows(context, quiet, [prepared])).values();
    if (violation) throw violation;
    // Planning would reserve `autoincrement` numbers.
    const pending = { ...prepared, opened: { ...quiet, schema: { ...quiet.schema, counters: [] } } };
    const options = { action: 'published' } as const;
    await planWrites(context, await withFollowUps(context, [pending], options), options);
  }

  /** Publishes `snapshot`. If the draft has changed since that was taken, it stays, and builds on the new version. */
  async function commitPublish(
    opened: OpenCollection,
    state: RecordState & { draft: StoredDraft },
    snapshot: DraftSnapshot,
    others: Write[],
  ): Promise<RecordState> {
    // An unchanged draft is more current than its snapshot, if unpublishing has merged the record into it.
    const isUnchanged = state.draft.record._version === snapshot.record._version;
    const pending = await preparePublish(opened, state, isUnchanged ? state.draft : snapshot);
    let draft: StoredDraft | undefined;
    const alongside = (): Write[] => {
      if (!isUnchanged) {
        draft = {
          ...state.draft,
          ...snapshotOf(opened, merge(opened, state.draft, state.published).record),
          base: digestsOf(merge(opened, snapshot, state.published).record),
          baseMeta: metaOf(pending.record as StoredRecord),
          isPublished: true,
        };
      }
      return [...others, ...replacingDraft(context, state, draft)];
    };
    await commit(context, [pending], { action: 'published', alongside });
    return { ...state, draft, published: pending.record };
  }

  async function commitUnpublish(
    deleting: OpenCollection,
    state: RecordState & { published: StoredRecord },
    others: Write[],
  ): Promise<RecordState> {
    const opened: OpenCollection = { ...deleting, origin: 'unpublish' };
    const { id, published } = state;
    const pending = { opened, id, body: {}, previous: published, record: undefined };
    await runBeforeWrite(context, opened, { body: {}, propose: () => pending }, {});
    const current = state.draft ?? draftFrom(opened, published);
    const { record, base } = merge(opened, current, published);
    const draft = {
      ...current,
      ...snapshotOf(opened, record),
      base,
      baseMeta: metaOf(published),
      isPublished: false,
    };
    const alongside = (): Write[] => [...others, ...replacingDraft(context, state, draft)];
    await commit(context, [pending], { action: 'unpublished', alongside });
    return { ...state, draft, published: undefined };
  }

  /** Deletes a schedule, and fails the batch if it is no longer this one. That makes it happen exactly once. */
  function consuming(schedule: StoredSchedule): Write[] {
    const guard = versions.schedules.upserting(schedule._id, (current) => {
      if (current?.run !== schedule.run) throw new WriteConflict();
      return current;
    });
    return [guard, versions.schedules.deleting(schedule._id)];
  }

  return {
    async publish(actor, name, id, { at: asked, ifVersion, publishedVersion } = {}) {
      const reading = await openVersions(context, actor, name, 'GET');
      const at = futureTime(asked, reading);
      const after = await retry(true, async () => {
        const state = await readState(context, reading, id);
        const { draft, published } = state;
        if (!draft) throw noSuchDraft(name, id);
        checkToken(state, ifVersion);
        const isUnseen = publishedVersion !== undefined && publishedVersion !== published?._version;
        const [conflict] = isUnseen ? merge(reading, draft, published).conflicts : [];
        if (conflict !== undefined) {
          throw new AppError(
            412,
            `The field "${conflict}" has changed in the published record too: read it again.`,
          );
        }
        const opened = await openToPublish(actor, name, state);
        if (at === undefined) {
          const superseded = await schedulesOf(context, name, [id], ['publish']);
          return commitPublish(opened, { ...state, draft }, draft, cancelingSchedules(context, superseded));
        }
        await rehearse(opened, state, draft);
        // Scheduling a draft ends its review.
        const { review, ...accepted } = draft;
        const writes = await scheduling(context, opened, { id, action: 'publish', at, draft: accepted });
        await store.write([...replacingDraft(context, state, accepted), ...writes]);
        return { ...state, draft: accepted };
      });
      return statusOf(context, reading, after);
    },

    async check(actor, name, id) {
      const state = await readState(context, await openVersions(context, actor, name, 'GET'), id);
      const opened = await openToPublish(actor, name, state);
      if (state.draft && !opened.hasTriggers) await rehearse(opened, state, state.draft);
    },

    async unpublish(actor, name, id, { at: asked, ifVersion } = {}) {
      const opened = await openVersions(context, actor, name, 'DELETE');
      requireDrafts(opened);
      const at = futureTime(asked, opened);
      const after = await retry(true, async () => {
        const state = await readState(context, opened, id);
        const { published } = state;
        const schedules = await schedulesOf(context, name, [id]);
        if (!published && !state.draft) throw noSuchRecord(name, id);
        if (ifVersion !== published?._version) checkToken(state, ifVersion);
        if (published && at === undefined) {
          const superseded = schedules.filter(({ action }) => action === 'unpublish');
          return commitUnpublish(opened, { ...state, published }, cancelingSchedules(context, superseded));
        }
        const isPublishedBy = (time: string): boolean =>
          !!published || schedules.some((other) => other.action === 'publish' && other.at < time);
        if (at === undefined || !isPublishedBy(at))
          throw new AppError(
            409,
            `The record is not published${at ? ', and will not be by that time' : ''}.`,
          );
        await store.write(await scheduling(context, opened, { id, action: 'unpublish', at, draft: null }));
        return state;
      });
      return statusOf(context, opened, after);
    },

    performSchedule: ({ collection: name, id, action }, run) =>
      retry(true, async () => {
        const schedule = await versions.schedules.get(keyOf(name, id, action));
        if (schedule?.run !== run) return;
        const { actor } = schedule;
        const [first] = await describeSchedules(context, await schedulesOf(context, name, [id]));
        // After downtime, both of a record's schedules may be due.
        if (first?.error === null && first.at < schedule.at)
          throw new AppError(503, `The record must first be ${first.action}ed.`);

        const opened = await openVersions(context, actor, name, 'DELETE');
        const state = await readState(context, opened, id);
        const { draft, published } = state;
        if (schedule.draft) {
          if (!draft) throw noSuchDraft(name, id);
          const publishing = await openToPublish(actor, name, state);
          await commitPublish(publishing, { ...state, draft }, schedule.draft, consuming(schedule));
        } else if (published) await commitUnpublish(opened, { ...state, published }, consuming(schedule));
        else await store.write(consuming(schedule));
      }),

    hasEverScheduled: () => versions.isMarked(HAS_SCHEDULES),
  };
}

function futureTime(at: string | undefined, { timezone }: OpenCollection): string | undefined {
  if (at === undefined) return undefined;
  const time = moment.tz(at, moment.ISO_8601, true, timezone);
  if (!time.isValid() || time.clone().utc().year() > 9999) {
    throw new AppError(
      400,
      `"at" takes an ISO time, such as 2030-01-31T09:00:00Z, not ${JSON.stringify(at.slice(0, 80))}.`,
    );
  }
  return time.isAfter() ? time.toISOString() : undefined;
}
