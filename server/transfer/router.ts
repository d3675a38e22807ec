import { Router } from 'express';
import { EXPORT_FORMATS } from '../../data/export/formats.ts';
import { deleteMedia, uploadMedia } from '../media/change-media.ts';
import { describeMedia, getMedia, listMedia } from '../media/get-media.ts';
import { describeApi } from '../openapi/describe-api.ts';
import type { ServerParts } from '../parts.ts';
import { byMethod, handlerFor, overrideMethod, type Operation, type Operations } from '../rest/call.ts';
import { allowCrossOrigin } from '../rest/cross-origin.ts';
import { operatorOnly } from '../rest/operator.ts';
import { exportCollection, listAs } from './export-records.ts';

/** What moves files in and out: media, imports, exports and the API's description. */
export function createTransfer(parts: ServerParts): Router {
  const forOperator = operatorOnly(parts.sites);
  const importFile: Operation = async (call) =>
    (await import('./import-records.ts')).handleImport(parts, call);

  const routes: Record<string, Operations> = {
    '/media': { GET: listMedia, POST: uploadMedia },
    '/media/:recordId': { GET: getMedia, DELETE: deleteMedia },
    '/media/:recordId/meta': { GET: describeMedia },
    '/rest/_swagger.json': { GET: describeApi },
    '/rest/:collection/_import': { POST: forOperator(importFile) },
    '/rest/:collection/_export': { GET: forOperator(exportCollection) },
    ...Object.fromEntries(
      EXPORT_FORMATS.map((format) => [`/rest/:collection.${format}`, { GET: listAs(format) }]),
    ),
  };
  const router = Router({ caseSensitive: true });
  for (const [path, operations] of Object.entries(routes)) {
    router.all(path, allowCrossOrigin, overrideMethod, handlerFor(parts.identify, byMethod(operations)));
  }
  return router;
}
