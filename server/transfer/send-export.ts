import type { ServerResponse } from 'node:http';
import type { Site } from '../sites/site.ts';
import { principalOf, type Actor } from '../../data/collections/actor.ts';
import type { Selected } from '../../data/collections/read/selection.ts';
import { EXPORT_TYPES, type ExportFormat } from '../../data/export/formats.ts';
import { drained } from '../http/send-json.ts';

/** Streams a selection as a file, at the client's pace. Its entry in the audit log is durable before its first byte. */
export async function sendExport(
  { site, actor, response }: { site: Site; actor: Actor; response: ServerResponse },
  selected: Selected,
  format: ExportFormat,
): Promise<void> {
  const { exportRecords } = await import('../../data/export/export-records.ts');
  async function start(): Promise<void> {
    // What anyone may read is not worth a write for each request.
    const isAnonymous = actor.kind === 'visitor' && !actor.key && !actor.member;
    if (!isAnonymous && response.req.method !== 'HEAD') {
      const event = { action: 'record.export', target: selected.collection.name, detail: format } as const;
      await site.audit.record(principalOf(actor), event);
    }
    response.writeHead(200, {
      'Content-Type': EXPORT_TYPES[format],
      'Content-Disposition': `${format === 'html' ? 'inline' : 'attachment'}; filename="${selected.collection.name}.${format}"`,
      'Content-Security-Policy': "default-src 'none'; style-src 'unsafe-inline'",
    });
  }

  // The headers are sent with the first chunk, so that an earlier failure still gets an error status.
  for await (const chunk of exportRecords(selected, format)) {
    if (!response.headersSent) await start();
    if (!response.write(chunk)) await drained(response);
    if (response.destroyed) return;
  }
  if (!response.headersSent) await start();
  response.end();
}
