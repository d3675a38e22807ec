import * as z from 'zod';
import { pagingSchema } from '../paging.ts';
import { plainMessageOf } from '../plain-errors.ts';
import { abridged, byId, inCollection, pageOf, toEditing, undoKeySchema } from '../records.ts';
import { siteRoute } from '../route.ts';

export const trashRoutes = {
  /** Leaves out the records that were deleted with another, since they come back with it. */
  'GET /trash': siteRoute({
    needs: 'editor',
    input: pagingSchema.extend({ collection: z.string().optional() }),
    async handle({ site, actor, config }, { collection, skip, max }) {
      const trashed = site.collections.trash.list(actor, {
        collection,
        isTopLevel: true,
        skip,
        max: max + 1,
      });
      const page = await pageOf(trashed, max, (item) => ({ ...item, record: abridged(item.record) }));
      return { ...page, keepDays: config.limits.keepTrashDays };
    },
  }),

  'POST /trash/restore': siteRoute({
    needs: 'editor',
    input: byId,
    handle: async (call, { collection, id }) =>
      toEditing(call, await call.site.collections.trash.restore(call.actor, collection, id)),
  }),

  /** Restores one batch of a delete. The admin repeats it with `after: next` until `next` is null. */
  'POST /trash/undo': siteRoute({
    needs: 'editor',
    input: inCollection.extend({ undoKey: undoKeySchema, after: z.string().optional() }),
    async handle({ site, actor }, { collection, undoKey, after }) {
      const { failed, ...result } = await site.collections.trash.undo(actor, collection, undoKey, after);
      const catalog = await site.collections.catalog.current();
      return {
        ...result,
        failed: failed.map(({ trashed, error }) => ({
          record: abridged(trashed.record),
          message: plainMessageOf(error, catalog),
          list: error.list ?? [],
        })),
      };
    },
  }),

  'DELETE /trash': siteRoute({
    needs: 'editor',
    input: byId,
    handle: ({ site, actor }, { collection, id }) => site.collections.trash.erase(actor, collection, id),
  }),
};
