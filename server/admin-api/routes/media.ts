import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { sendMedia } from '../../media/get-media.ts';
import { streamedBody } from '../../http/body-stream.ts';
import { pagingSchema } from '../paging.ts';
import { route } from '../route.ts';

const byId = z.object({ id: z.string() });

export const mediaRoutes = {
  'GET /media': route({
    needs: 'editor',
    input: pagingSchema.extend({ search: z.string().default('') }),
    handle: ({ site }, page) => site.media.list(page),
  }),

  'GET /media/file': route({
    needs: 'editor',
    input: byId,
    handle: async ({ site }, { id }) => (await site.media.find(id)) ?? null,
  }),

  /** Serves private files too, such as those uploaded through a form. */
  'GET /media/bytes': route({
    needs: 'editor',
    input: byId.extend({ size: z.string().default('o') }),
    async handle({ site, request, response }, { id, size }) {
      const file = await site.media.find(id);
      if (!file) throw new AppError(404, `There is no media file "${id}".`);
      await sendMedia(request, response, site.media, file, size);
    },
  }),

  'POST /media': route({
    needs: 'editor',
    input: z.object({ name: z.string().min(1), type: z.string(), isPrivate: z.boolean().optional() }),
    upload: true,
    handle: ({ site, config, request }, file) =>
      site.media.add({ ...file, bytes: streamedBody(request, 'uploadBytes', config.limits) }),
  }),

  'DELETE /media': route({
    needs: 'editor',
    input: byId,
    handle: ({ site }, { id }) => site.media.remove(id),
  }),
};
