import * as z from 'zod';
import { EXPORT_FORMATS } from '../../../data/export/formats.ts';
import { importOptionsSchema } from '../../../data/import/options.ts';
import { migrationOptionsSchema } from '../../migrate/options.ts';
import { WHOLE_RECORDS } from '../../transfer/export-records.ts';
import { sendExport } from '../../transfer/send-export.ts';
import { siteRoute } from '../route.ts';
import { hintsOf, viewSchema } from './records.ts';

export const transferRoutes = {
  /** Responds with newline-delimited JSON, as `POST /rest/c/_import?progress=true` does. */
  'POST /import': siteRoute({
    needs: 'editor',
    input: importOptionsSchema.extend({ collection: z.string(), filename: z.string() }),
    upload: true,
    async handle(call, { collection, ...options }) {
      // An import must not bring a deleted collection back without its definition.
      await call.site.collections.authorize(call.actor, collection, 'GET');
      const parameters = new URLSearchParams({ progress: 'true' });
      for (const [name, value] of Object.entries(options))
        parameters.set(name, typeof value === 'string' ? value : JSON.stringify(value));
      const { handleImport } = await import('../../transfer/import-records.ts');
      await handleImport(call, { ...call, collection, parameters });
    },
  }),

  /** Takes the parts, and responds with the lines, of `POST /rest/_migrate`. It defines collections, as no editor may. */
  'POST /migrate': siteRoute({
    needs: 'developer',
    input: migrationOptionsSchema,
    upload: true,
    async handle(call, options) {
      const { handleMigration } = await import('../../migrate/handle-migration.ts');
      await handleMigration(call, call, options);
    },
  }),

  'GET /export': siteRoute({
    isRoutine: false,
    needs: 'editor',
    input: viewSchema.extend({ format: z.enum(EXPORT_FORMATS) }),
    async handle({ site, actor, response }, { collection, query, search, format }) {
      const hints = hintsOf(search, await site.collections.authorize(actor, collection, 'GET'));
      const queryInput = {
        query,
        hints: '$search' in hints ? { ...hints, $fields: { _score: 0, _excerpt: 0 } } : hints,
      };
      const selected = await site.collections.select(actor, collection, queryInput, WHOLE_RECORDS);
      await sendExport({ site, actor, response }, selected, format);
    },
  }),
};
