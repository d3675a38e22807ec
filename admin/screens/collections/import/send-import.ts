import type { ImportProgress, ImportReport } from '../../../../data/import/report.ts';
import { send, type Input } from '../../../api/client.ts';
import { followProgress } from '../../../api/progress.ts';

export type ImportSettings = Omit<Input<'POST /import'>, 'collection' | 'filename' | 'dryRun'>;

interface Options {
  file: File;
  signal: AbortSignal;
  onProgress: (progress: ImportProgress) => void;
}

/** Returns the report, even if it lists problems. */
export async function sendImport(
  input: Omit<Input<'POST /import'>, 'filename'>,
  { onProgress, ...options }: Options,
): Promise<ImportReport> {
  const response = await send('POST /import', { ...input, filename: options.file.name }, options);
  const report = await followProgress<ImportReport>(response, onProgress);
  if (report) return report;
  throw new Error('The connection was lost before the server said how the import ended.');
}
