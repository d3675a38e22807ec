import * as z from 'zod';
import { noSuchFile } from '../../../data/media/record.ts';
import { sendMedia } from '../../media/get-media.ts';
import { findUsage } from '../../media/usage.ts';
import { streamedBody } from '../../http/body-stream.ts';
import { pagingSchema } from '../paging.ts';
import { route } from '../route.ts';

const byId = z.object({ id: z.string() });
const uploaded = z.object({ name: z.string().min(1), type: z.string() });
const fraction = z.number().min(0).max(1);
const sentence = z.string().trim().max(2000).optional();

export const mediaRoutes = {
  'GET /media': route({
    needs: 'editor',
    input: pagingSchema.extend({
      search: z.string().default(''),
      only: z.object({ images: z.boolean().optional(), public: z.boolean().optional() }).optional(),
    }),
    handle: ({ site }, page) => site.media.list(page),
  }),

  'GET /media/file': route({
    needs: 'editor',
    input: byId,
    handle: async ({ site }, { id }) => (await site.media.find(id)) ?? null,
  }),

  /** Serves private files too, such as those uploaded through a form. `version` only gives a replaced file a new address. */
  'GET /media/bytes': route({
    needs: 'editor',
    input: byId.extend({ size: z.string().default('o'), version: z.int().optional() }),
    async handle({ site, request, response }, { id, size }) {
      const file = await site.media.find(id);
      if (!file) throw noSuchFile(id);
      await sendMedia(request, response, site.media, file, size);
    },
  }),

  'POST /media': route({
    needs: 'editor',
    input: uploaded.extend({ isPrivate: z.boolean().optional() }),
    upload: true,
    handle: ({ site, config, request, principal }, file) =>
      site.media.add(
        {
          ...file,
          removeLocation: true,
          bytes: streamedBody(request, 'uploadBytes', config.limits),
        },
        principal,
      ),
  }),

  'PUT /media/details': route({
    needs: 'editor',
    input: byId.extend({
      alt: sentence,
      caption: sentence,
      focus: z.object({ x: fraction, y: fraction }).optional(),
    }),
    handle: ({ site, principal }, { id, ...details }) => site.media.setDetails(id, details, principal),
  }),

  'GET /media/usage': route({
    needs: 'editor',
    input: byId,
    async handle({ store, site, actor }, { id }) {
      const file = await site.media.find(id);
      return file ? findUsage(store, site, actor, file) : null;
    },
  }),

  'POST /media/replace': route({
    needs: 'editor',
    input: uploaded.extend(byId.shape),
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
  'POST /media/revert': route({
    needs: 'editor',
    input: byId.extend({ previous: z.string() }),
    handle: ({ site, principal }, { id, previous }) => site.media.replacements.swap(id, previous, principal),
  }),

  'DELETE /media': route({
    needs: 'editor',
    input: byId,
    handle: ({ site, principal }, { id }) => site.media.trash.add(id, principal),
  }),

  'POST /media/restore': route({
    needs: 'editor',
    input: byId,
    handle: ({ site, principal }, { id }) => site.media.trash.restore(id, principal),
  }),
};
