import type { Actor } from '../actor.ts';
import { sweepAttachments } from '../attachments.ts';
import { labelLeftovers } from '../locales/define.ts';
import { listTranslations, type Translation } from '../locales/overview.ts';
import type { WriteContext } from '../write/participants/contract.ts';
import type { Retry } from '../write/retry.ts';
import { findByStatus, type StatusQuery } from './by-status.ts';
import { createDrafts, type Drafts } from './drafts.ts';
import { eraseExpired } from './erase.ts';
import { createHistory, type History } from './history.ts';
import { createPreviews, type Previews } from './previews.ts';
import { createPublishing, type Publishing } from './publishing.ts';
import { createReviews, type Reviews } from './review.ts';
import { createSchedules, type Schedules } from './schedules.ts';
import { requireVersions, visibleTo, type Page } from './state.ts';
import type { RecordStatus } from './status.ts';
import { LAST_KEY_FIRST, type ChangeEntry } from './tables.ts';
import { createTrash, type Trash } from './trash.ts';
import { findUses, type Use } from './uses.ts';

/** The versions of records that are not the published ones. Only full access and the admin's users reach them. */
export interface CollectionVersions {
  readonly drafts: Drafts & Publishing;
  readonly reviews: Reviews;
  readonly previews: Previews;
  readonly schedules: Schedules;
  readonly history: History;
  readonly trash: Trash;
  /** What the admin's users have done to records, the latest first. */
  recentChanges(actor: Actor, page: Page): Promise<ChangeEntry[]>;
  /** The drafts or the scheduled records of a collection that match a query. */
  findByStatus(actor: Actor, name: string, query: StatusQuery): AsyncIterable<RecordStatus[]>;
  /** What points to these records or belongs to them, by field, so that a delete can be confirmed. */
  usesOf(actor: Actor, name: string, ids: readonly string[]): Promise<Use[]>;
  /** The records of some groups of a localized collection, published or not. */
  translationsIn(actor: Actor, name: string, groups: readonly string[]): Promise<Translation[]>;
  /** Erases what has expired from the trash, and the form uploads that nothing holds any more. */
  sweep(now?: number): Promise<void>;
}

export function createVersions(context: WriteContext, retry: Retry): CollectionVersions {
  const drafts = createDrafts(context, retry);
  const publishing = createPublishing(context, retry);
  const schedules = createSchedules(context);
  return {
    drafts: { ...drafts, ...publishing },
    reviews: createReviews(context, retry, publishing),
    previews: createPreviews(context),
    schedules,
    history: createHistory(context, retry, drafts),
    trash: createTrash(context, retry),
    async recentChanges(actor, { skip, max }) {
      requireVersions(actor);
      return context.versions.changes.list({
        filter: await visibleTo(context, actor),
        sort: LAST_KEY_FIRST,
        skip,
        limit: max,
      });
    },
    findByStatus: (actor, name, query) => findByStatus({ context, drafts, schedules }, actor, name, query),
    usesOf: (actor, name, ids) => findUses(context, actor, name, ids),
    translationsIn: (actor, name, groups) => listTranslations(context, actor, name, groups),
    async sweep(now = Date.now()) {
      await retry(true, () => eraseExpired(context, now));
      await sweepAttachments(context, now);
      await labelLeftovers(context);
    },
  };
}
