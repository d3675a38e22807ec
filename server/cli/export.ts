import { pipeline } from 'node:stream/promises';
import type { ExportFormat } from '../../data/export/formats.ts';
import { callServer, collectionPath, type RemoteFlags } from './remote.ts';

export interface ExportFlags extends RemoteFlags {
  format: ExportFormat;
  query?: string;
}

export async function exportCollection(collection: string, flags: ExportFlags): Promise<void> {
  const { format, query } = flags;
  if (format === 'xlsx' && process.stdout.isTTY) {
    throw new Error(`A workbook is not for the terminal. Add: > ${collection}.xlsx`);
  }
  const { body } = await callServer(flags, collectionPath(collection, '_export'), {
    parameters: { format, q: query },
  });
  try {
    await pipeline(body ?? [], process.stdout, { end: false });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    // A reader such as `head` has closed the pipe, which is no error.
    if (code === 'EPIPE') return;
    const cause =
      syscall === 'write'
        ? `writing it failed (${code ?? ''})`
        : 'the server broke off. Its log has the cause';
    throw new Error(`The export is not whole: ${cause}.`, { cause: error });
  }
}
