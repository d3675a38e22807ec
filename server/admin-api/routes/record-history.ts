import * as z from 'zod';
import type { Version } from '../../../data/collections/versions/history.ts';
import { changedFields } from '../../../data/collections/versions/snapshot.ts';
import { pagingSchema } from '../paging.ts';
import { abridged, byId, openRecord, pageOf, rethrowAsStale, toEditing } from '../records.ts';
import { siteRoute } from '../route.ts';

interface VersionRow extends Omit<Version, 'record'> {
  /** The fields that differ from the version before it, or null for the oldest that is kept. */
  changed: string[] | null;
}

export const recordHistoryRoutes = {
  /** Newest first. It leaves the records out, since 50 of them may be very large. */
  'GET /record/history': siteRoute({
    needs: 'author',
    input: byId.extend(pagingSchema.shape),
    async handle({ site, actor }, { collection, id, skip, max }) {
      let newer: { row: VersionRow; record: Version['record'] } | undefined;
      const versions = site.collections.history.list(actor, collection, id, { skip, max: max + 1 });
      return pageOf(versions, max, ({ record, ...version }): VersionRow => {
        if (newer) newer.row.changed = changedFields(record, newer.record);
        newer = { row: { ...version, changed: null }, record };
        return newer.row;
      });
    },
  }),

  /** One version and the one before it, for a diff. */
  'GET /record/version': siteRoute({
    needs: 'author',
    input: byId.extend({ version: z.int().min(0) }),
    async handle({ site, actor }, { collection, id, version }) {
      const versions = site.collections.history.list(actor, collection, id, { upTo: version, max: 2 });
      const [record, before = null] = (await pageOf(versions, 2, (item) => openRecord(item.record))).rows;
      return record?._version === version ? { record, before } : null;
    },
  }),

  /** `ifVersion` is the `_version` of what is written to: the draft with `asDraft`, and otherwise the published record. */
  'POST /record/restore': siteRoute({
    needs: 'editor',
    input: byId.extend({
      version: z.int().min(0),
      asDraft: z.boolean().optional(),
      ifVersion: z.int().optional(),
    }),
    async handle(call, { collection, id, version, ...options }) {
      const restoring = call.site.collections.history.restore(call.actor, collection, id, version, options);
      return toEditing(call, await restoring.catch(rethrowAsStale));
    },
  }),

  /** `record` is as it is now, or null once it has been erased. */
  'GET /recent-changes': siteRoute({
    needs: 'editor',
    input: pagingSchema,
    async handle({ site: { collections }, actor }, { skip, max }) {
      const changes = await collections.recentChanges(actor, { skip, max: max + 1 });
      const rows = [];
      for (const { _id: key, ...change } of changes.slice(0, max)) {
        const [status] = await collections.drafts.statuses(actor, change.collection, [change.id]);
        const trashed = status
          ? undefined
          : await collections.trash.find(actor, change.collection, change.id);
        const record = status?.published ?? status?.draft ?? trashed?.record;
        rows.push({
          key,
          ...change,
          isTrashed: trashed !== undefined,
          record: record ? abridged(record) : null,
        });
      }
      return { rows, hasMore: changes.length > max };
    },
  }),
};
