import * as z from 'zod';
import type { StoredRecord } from '../../../data/collections/record.ts';
import type { RecordStatus } from '../../../data/collections/versions/status.ts';
import { SCHEDULED_ACTIONS } from '../../../data/collections/versions/tables.ts';
import { pagingSchema } from '../paging.ts';
import {
  abridged,
  byId,
  inCollection,
  jsonObject,
  pageOf,
  parentSchema,
  rethrowAsStale,
  toEditing,
  tokenSchema,
  undoKeySchema,
  type Editing,
} from '../records.ts';
import { mailAcceptance } from '../review-mails.ts';
import { sharedRoute, siteRoute, type SiteCall } from '../route.ts';

/** A draft in a list. `record` is abridged, and its `_changed` and `_changedby` tell of the last save. */
interface DraftRow extends Omit<RecordStatus, 'draft' | 'published'> {
  isPublished: boolean;
  record: StoredRecord;
}

const withToken = byId.extend({ token: tokenSchema });
const anyCollection = pagingSchema.extend({ collection: z.string().optional() });

export const draftRoutes = {
  /** Opens a record that is published, has a draft, or both. It is null if there is neither. */
  'GET /draft': sharedRoute({
    needs: 'author',
    input: byId,
    handle: (call, { collection, id }) => readEditing(call, collection, id),
  }),

  'POST /draft': sharedRoute({
    needs: 'author',
    input: inCollection.extend({ fields: jsonObject, parent: parentSchema.optional() }),
    async handle(call, { collection, fields, parent }) {
      return toEditing(
        call,
        await call.site.collections.drafts.create(call.actor, collection, fields, { parent }),
      );
    },
  }),

  /** An autosave. `changes` is the body of an update, with only the fields that were edited. */
  'PATCH /draft': sharedRoute({
    needs: 'author',
    isRoutine: true,
    input: withToken.extend({ changes: jsonObject }),
    async handle(call, { collection, id, token, changes }) {
      const saving = call.site.collections.drafts.update(call.actor, collection, id, changes, token);
      return toEditing(call, await saving.catch(rethrowAsStale));
    },
  }),

  /** Returns what is left. An unpublished record goes to the trash, which leaves null. */
  'DELETE /draft': siteRoute({
    needs: 'author',
    input: byId.extend({ token: tokenSchema.optional(), undoKey: undoKeySchema.optional() }),
    async handle(call, { collection, id, token, undoKey }) {
      const options = { ifVersion: token?.ifVersion, undoKey };
      await call.site.collections.drafts.discard(call.actor, collection, id, options).catch(rethrowAsStale);
      return readEditing(call, collection, id);
    },
  }),

  /** `publishedVersion` is the version that the user has seen, so that no later change is overwritten unseen. */
  'POST /draft/publish': sharedRoute({
    needs: 'editor',
    input: withToken.extend({ at: z.string().optional(), publishedVersion: z.int().optional() }),
    async handle(call, { collection, id, token: { ifVersion }, ...options }) {
      const [before] = await call.site.collections.drafts.statuses(call.actor, collection, [id]);
      const publishing = call.site.collections.drafts.publish(call.actor, collection, id, {
        ...options,
        ifVersion,
      });
      const after = await publishing.catch(rethrowAsStale);
      if (before?.review) await mailAcceptance(call, before, after);
      return toEditing(call, after);
    },
  }),

  'POST /record/unpublish': siteRoute({
    needs: 'editor',
    input: byId.extend({ at: z.string().optional() }),
    async handle(call, { collection, id, at }) {
      return toEditing(
        call,
        await call.site.collections.drafts.unpublish(call.actor, collection, id, { at }),
      );
    },
  }),

  'GET /drafts': siteRoute({
    needs: 'author',
    input: anyCollection.extend({
      isMine: z.boolean().default(false),
      isPublished: z.boolean().optional(),
      isSubmitted: z.boolean().optional(),
    }),
    handle({ site, actor, author }, { isMine, max, ...query }) {
      const drafts = site.collections.drafts.list(actor, {
        ...query,
        author: isMine ? author : undefined,
        max: max + 1,
      });
      return pageOf(drafts, max, draftRowOf);
    },
  }),

  /** The earliest first, so those that have failed lead the list. */
  'GET /record-schedules': siteRoute({
    needs: 'editor',
    input: anyCollection,
    async handle({ site: { collections }, actor }, { collection, skip, max }) {
      const schedules = await collections.schedules.list(actor, collection, { skip, max: max + 1 });
      const rows = [];
      for (const schedule of schedules.slice(0, max)) {
        const [status] = await collections.drafts.statuses(actor, schedule.collection, [schedule.id]);
        const record = status?.draft ?? status?.published;
        rows.push({ ...schedule, record: record ? abridged(record) : null });
      }
      return { rows, hasMore: schedules.length > max };
    },
  }),

  'DELETE /record-schedule': siteRoute({
    needs: 'editor',
    input: byId.extend({ action: z.enum(SCHEDULED_ACTIONS) }),
    async handle(call, { collection, id, action }) {
      await call.site.collections.schedules.cancel(call.actor, collection, id, action);
      return readEditing(call, collection, id);
    },
  }),
};

async function readEditing(call: SiteCall, collection: string, id: string): Promise<Editing | null> {
  const [status] = await call.site.collections.drafts.statuses(call.actor, collection, [id]);
  return status ? toEditing(call, status) : null;
}

function draftRowOf({ draft, published, ...status }: RecordStatus): DraftRow {
  return { ...status, isPublished: published !== null, record: abridged(draft as StoredRecord) };
}
