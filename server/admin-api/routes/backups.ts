import { pipeline } from 'node:stream/promises';
import * as z from 'zod';
import { createAuditLog } from '../../../data/audit/log.ts';
import { serverRoute, type AdminCall } from '../route.ts';

const named = z.object({ name: z.string() });

export const backupRoutes = {
  'GET /backups': serverRoute({
    handle: async ({ backups }) => ({ folder: backups.folder, backups: await backups.list() }),
  }),

  'POST /backup': serverRoute({
    async handle(call) {
      const backup = await call.backups.make();
      await record(call, 'create', backup.name);
      return backup;
    },
  }),

  'GET /backup': serverRoute({
    isRoutine: false,
    input: named,
    async handle(call, { name }) {
      const { backups, response } = call;
      const { bytes, stream } = await backups.read(name);
      await record(call, 'download', name).catch((error: unknown) => {
        stream.destroy();
        throw error;
      });
      await pipeline(stream, response.attachment(name).set('Content-Length', String(bytes)));
    },
  }),

  'DELETE /backup': serverRoute({
    input: named,
    handle: (call, { name }) => call.backups.remove(name, () => record(call, 'delete', name)),
  }),
};

/** A backup is a file, so its entry cannot commit with it. It comes before whatever cannot be taken back. */
function record(
  { store, principal }: AdminCall,
  verb: 'create' | 'download' | 'delete',
  target: string,
): Promise<void> {
  return createAuditLog(store, 'server').record(principal, { action: `backup.${verb}`, target });
}
