import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import type { ImportOptions } from '../../data/import/options.ts';
import { describeProblem } from '../../data/import/problems.ts';
import type { ImportProgress, ImportReport } from '../../data/import/report.ts';
import { followProgress } from './progress.ts';
import { callServer, collectionPath, counted, type RemoteFlags } from './remote.ts';

export type ImportFlags = RemoteFlags & ImportOptions;

export async function importFile(collection: string, path: string, flags: ImportFlags): Promise<void> {
  const { url, key, name, ...options } = flags;
  const parameters = Object.entries({
    ...options,
    filename: path === '-' ? undefined : basename(path),
    progress: true,
  })
    .filter(([, value]) => value !== undefined)
    .map(([option, value]): [string, string] => [
      option,
      typeof value === 'string' ? value : JSON.stringify(value),
    ]);
  const response = await callServer(flags, collectionPath(collection, '_import'), {
    method: 'POST',
    parameters: Object.fromEntries(parameters),
    body: await bytesOf(path),
  });

  const { report, error } = await followProgress<ImportReport>(response, describeProgress);
  for (const note of report?.notes ?? []) console.log(note);
  for (const problem of report?.problems ?? []) console.log(describeProblem(problem));
  if (error) throw new Error(error.message);
  if (!report)
    throw new Error('The server broke off. Unless it had written the last row, it takes the import back.');
  const counts = `${counted(report.rows, 'record')} into "${collection}": ${report.created} new, ${report.updated} updated`;
  console.log(
    report.dryRun ? `Dry run: would import ${counts}. Nothing was written.` : `Imported ${counts}.`,
  );
}

export async function bytesOf(path: string): Promise<Readable> {
  if (path === '-') return process.stdin;
  const file = await open(path).catch((error: unknown) => {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(code === 'ENOENT' ? `There is no file ${path}.` : `Cannot read ${path} (${code ?? ''}).`);
  });
  if ((await file.stat()).isDirectory()) throw new Error(`${path} is a folder, not a file.`);
  return file.createReadStream();
}

function describeProgress({ phase, rows, total }: ImportProgress): string {
  return `${phase} row ${rows}${total === null ? '' : ` of ${total}`}`;
}
