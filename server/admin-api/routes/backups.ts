import { pipeline } from 'node:stream/promises';
import * as z from 'zod';
import { serverRoute } from '../route.ts';

const named = z.object({ name: z.string() });

export const backupRoutes = {
  'GET /backups': serverRoute({
    handle: async ({ backups }) => ({ folder: backups.folder, backups: await backups.list() }),
  }),

  'POST /backup': serverRoute({ handle: ({ backups }) => backups.make() }),

  'GET /backup': serverRoute({
    isRoutine: false,
    input: named,
    async handle({ backups, response }, { name }) {
      const { bytes, stream } = await backups.read(name);
      await pipeline(stream, response.attachment(name).set('Content-Length', String(bytes)));
    },
  }),

  'DELETE /backup': serverRoute({
    input: named,
    handle: ({ backups }, { name }) => backups.remove(name),
  }),
};
