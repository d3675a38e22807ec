import type { ImportProgress, ImportReport } from '../../../../data/import/report.ts';
import { send, type Input } from '../../../api/client.ts';

export type ImportSettings = Omit<Input<'POST /import'>, 'collection' | 'filename' | 'dryRun'>;

interface Line {
  progress?: ImportProgress;
  report?: ImportReport;
  error?: { message: string };
}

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
  const { body } = await send('POST /import', { ...input, filename: options.file.name }, options);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let [unfinished, report]: [string, ImportReport?] = [''];

  for (let read = await reader?.read(); read?.value !== undefined; read = await reader?.read()) {
    const texts = (unfinished + read.value).split('\n');
    unfinished = texts.pop() ?? '';
    for (const line of texts.map((text) => JSON.parse(text) as Line)) {
      report ??= line.report;
      if (line.progress) onProgress(line.progress);
      if (line.error && !report) throw new Error(line.error.message);
    }
  }
  if (report) return report;
  throw new Error('The connection was lost before the server said how the import ended.');
}
