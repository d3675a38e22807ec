import * as z from 'zod';
import { can } from '../../../data/collections/permissions.ts';
import { AppError } from '../../../data/errors.ts';
import { noSuchFile, type MediaRecord } from '../../../data/media/record.ts';
import { sendMedia } from '../../media/get-media.ts';
import { mayDescribe } from '../../media/may-describe.ts';
import { findUsage } from '../../media/usage.ts';
import { streamedBody } from '../../http/body-stream.ts';
import { pagingSchema } from '../paging.ts';
import { sharedRoute, siteRoute, type AdminCall } from '../route.ts';

const byId = z.object({ id: z.string() });
export const uploadSchema = z.object({ name: z.string().min(1), type: z.string() });
const fraction = z.number().min(0).max(1);
const sentence = z.string().trim().max(2000).optional();
export const detailsSchema = z.object({
  alt: sentence,
  caption: sentence,
  focus: z.object({ x: fraction, y: fraction }).optional(),
});

export const mediaRoutes = {
  'GET /media': sharedRoute({
    needs: 'author',
    input: pagingSchema.extend({
      search: z.string().default(''),
      only: z.object({ images: z.boolean().optional(), public: z.boolean().optional() }).optional(),
    }),
    handle: ({ site, actor }, page) =>
      site.media.list(
        can(actor, 'readPrivateFiles') ? page : { ...page, only: { ...page.only, public: true } },
      ),
  }),

  'GET /media/file': siteRoute({
    needs: 'author',
    input: byId,
    handle: async (call, { id }) => (await findFile(call, id)) ?? null,
  }),

  /** Serves private files too, such as those uploaded through a form. `version` only gives a replaced file a new address. */
  'GET /media/bytes': siteRoute({
    needs: 'author',
    input: byId.extend({ size: z.string().default('o'), version: z.int().optional() }),
    async handle(call, { id, size }) {
      const file = await findFile(call, id);
      if (!file) throw noSuchFile(id);
      await sendMedia(call.request, call.response, call.site.media, file, size);
    },
  }),

  'POST /media': siteRoute({
    needs: 'author',
    input: uploadSchema.extend({ isPrivate: z.boolean().optional() }),
    upload: true,
    async handle({ site, config, request, actor, principal }, file) {
      if (file.isPrivate && !can(actor, 'readPrivateFiles'))
        throw new AppError(403, 'Only an editor can upload a private file.');
      const author = actor.kind === 'author' ? actor.name : undefined;
      const bytes = streamedBody(request, 'uploadBytes', config.limits);
      return site.media.add({ ...file, author, removeLocation: true, bytes }, principal);
    },
  }),

  /** Whether `PUT /media/details` would be allowed. */
  'GET /media/describable': siteRoute({
    needs: 'author',
    input: byId,
    async handle(call, { id }) {
      const file = await findFile(call, id);
      return file !== undefined && mayDescribe(call.store, call.site, call.actor, file);
    },
  }),

  'PUT /media/details': siteRoute({
    needs: 'author',
    input: byId.extend(detailsSchema.shape),
    async handle(call, { id, ...details }) {
      const { store, site, actor, principal } = call;
      const file = await findFile(call, id);
      if (!file) throw noSuchFile(id);
      if (!(await mayDescribe(store, site, actor, file)))
        throw new AppError(403, 'Others use or have uploaded this file, so only an editor can change it.');
      return site.media.setDetails(id, details, principal);
    },
  }),

  'GET /media/usage': siteRoute({
    needs: 'editor',
    input: byId,
    async handle({ store, site, actor }, { id }) {
      const file = await site.media.find(id);
      return file ? findUsage(store, site, actor, file) : null;
    },
  }),

  'POST /media/replace': siteRoute({
    needs: 'editor',
    input: uploadSchema.extend(byId.shape),
    upload: true,
    handle: ({ site, config, request, principal }, { id, ...file }) =>
      site.media.replace(
        id,
        {
          ...file,
          removeLocation: true,
          bytes: streamedBody(request, 'uploadBytes', config.limits),
        },
        principal,
      ),
  }),

  /** Undoes the replacement that returned `previous`. */
  'POST /media/revert': siteRoute({
    needs: 'editor',
    input: byId.extend({ previous: z.string() }),
    handle: ({ site, principal }, { id, previous }) => site.media.replacements.swap(id, previous, principal),
  }),

  'DELETE /media': siteRoute({
    needs: 'editor',
    input: byId,
    handle: ({ site, principal }, { id }) => site.media.trash.add(id, principal),
  }),

  'POST /media/restore': siteRoute({
    needs: 'editor',
    input: byId,
    handle: ({ site, principal }, { id }) => site.media.trash.restore(id, principal),
  }),
};

/** A private file does not exist for a user who may not read it. */
async function findFile({ site, actor }: AdminCall, idOrName: string): Promise<MediaRecord | undefined> {
  const file = await site.media.find(idOrName);
  return file?.isPrivate && !can(actor, 'readPrivateFiles') ? undefined : file;
}
