import type { View } from '../../data/collections/read/view.ts';
import { AppError } from '../../data/errors.ts';
import { EXPORT_FORMATS, type ExportFormat } from '../../data/export/formats.ts';
import type { Operation } from '../rest/call.ts';
import { listRecords } from '../rest/list-records.ts';
import { viewOf } from '../rest/view.ts';
import { sendExport } from './send-export.ts';

/** All that an import needs to make the same records again. */
export const WHOLE_RECORDS: View = { unlimited: true, metaFields: true, keywords: false, lookups: 'ids' };

/** `GET /rest/c.csv` and the other extensions export what `GET /rest/c` selects. */
export const listAs =
  (format: ExportFormat): Operation =>
  async (call) => {
    if (format === 'json') return listRecords(call);
    const { site, actor, collection, parameters } = call;
    const view: View =
      format === 'jsonl' ? viewOf(call) : { ...viewOf(call), keywords: false, lookups: 'ids' };
    await sendExport(call, await site.collections.select(actor, collection, { parameters }, view), format);
  };

/** `GET /rest/c/_export` */
export const exportCollection: Operation = async (call) => {
  const { site, actor, collection, parameters } = call;
  const asked = parameters.get('format') ?? 'json';
  const format = EXPORT_FORMATS.find((known) => known === asked);
  if (!format) throw new AppError(400, `format takes one of ${EXPORT_FORMATS.join(', ')}, not "${asked}".`);
  await sendExport(
    call,
    await site.collections.select(actor, collection, { parameters }, WHOLE_RECORDS),
    format,
  );
};
