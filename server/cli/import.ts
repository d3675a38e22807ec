import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import type { ImportOptions } from '../../data/import/options.ts';
import { describeProblem } from '../../data/import/problems.ts';
import type { ImportProgress, ImportReport } from '../../data/import/report.ts';
import { callServer, collectionPath, counted, type RemoteFlags } from './remote.ts';

export type ImportFlags = RemoteFlags & ImportOptions;

interface Line {
  progress?: ImportProgress;
  report?: ImportReport;
  error?: { message: string };
}

/** Where the output is not a terminal, progress is a line at a time, and seldom. */
const LOG_EVERY_MS = 2000;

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
  const { body } = await callServer(flags, collectionPath(collection, '_import'), {
    method: 'POST',
    parameters: Object.fromEntries(parameters),
    body: await bytesOf(path),
  });

  const { report, error } = await follow(Readable.from(body ?? []));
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

async function bytesOf(path: string): Promise<Readable> {
  if (path === '-') return process.stdin;
  const file = await open(path).catch((error: unknown) => {
    const { code } = error as NodeJS.ErrnoException;
    throw new Error(code === 'ENOENT' ? `There is no file ${path}.` : `Cannot read ${path} (${code ?? ''}).`);
  });
  if ((await file.stat()).isDirectory()) throw new Error(`${path} is a folder, not a file.`);
  return file.createReadStream();
}

/** Shows the progress, and returns the import's report. */
async function follow(answer: Readable): Promise<Line> {
  const ending: Line = {};
  const { stdout } = process;
  let loggedAt = performance.now();
  try {
    for await (const text of createInterface({ input: answer })) {
      const { progress, ...others } = JSON.parse(text) as Line;
      Object.assign(ending, others);
      if (!progress) continue;
      const status = `${progress.phase} row ${progress.rows}${progress.total === null ? '' : ` of ${progress.total}`}`;
      if (stdout.isTTY) stdout.write(`\r\x1b[K${status}`);
      else if (performance.now() - loggedAt > LOG_EVERY_MS) {
        console.log(status);
        loggedAt = performance.now();
      }
    }
  } catch {
    // A response that was cut off is detected by its missing report.
  }
  if (stdout.isTTY) stdout.write('\r\x1b[K');
  return ending;
}
