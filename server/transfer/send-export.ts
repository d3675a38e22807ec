import type { ServerResponse } from 'node:http';
import type { Selected } from '../../data/collections/read/selection.ts';
import { EXPORT_TYPES, type ExportFormat } from '../../data/export/formats.ts';
import { drained } from '../http/send-json.ts';

/** Streams a selection as a file, at the client's pace. */
export async function sendExport(
  response: ServerResponse,
  selected: Selected,
  format: ExportFormat,
): Promise<void> {
  const { exportRecords } = await import('../../data/export/export-records.ts');
  const start = (): ServerResponse =>
    response.writeHead(200, {
      'Content-Type': EXPORT_TYPES[format],
      'Content-Disposition': `${format === 'html' ? 'inline' : 'attachment'}; filename="${selected.collection.name}.${format}"`,
      'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
    });

  // The headers are sent with the first chunk, so that an earlier failure still gets an error status.
  for await (const chunk of exportRecords(selected, format)) {
    if (!response.headersSent) start();
    if (!response.write(chunk)) await drained(response);
    if (response.destroyed) return;
  }
  (response.headersSent ? response : start()).end();
}
