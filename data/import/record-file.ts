import type { Collection } from '../collections/definition.ts';
import { SourceError } from '../errors.ts';
import type { Json } from '../json.ts';
import { defaultLimits } from '../limits.ts';
import { sourceOf } from '../io/spool.ts';
import type { RowProblem } from './problems.ts';
import { openRecords } from './reader.ts';

export interface FileRecord {
  line: number | undefined;
  body: Json;
}

/** The records of a small file, each with the line that it begins on. Fails at the first problem. `warn` is told what was assumed, renamed or left out. */
export async function readRecordFile(
  bytes: Buffer,
  file: string,
  collection: Collection,
  warn?: (note: string) => void,
): Promise<FileRecord[]> {
  try {
    return await recordsOf(bytes, file, collection, warn);
  } catch (error) {
    if (!(error instanceof SourceError) || !/ --[a-z]/.test(error.reason)) throw error;
    throw new SourceError(
      file,
      error.line,
      `${error.reason} Such options are for \`pagehook import\` alone.`,
    );
  }
}

async function recordsOf(
  bytes: Buffer,
  file: string,
  collection: Collection,
  warn?: (note: string) => void,
): Promise<FileRecord[]> {
  function refuseAny([problem]: RowProblem[]): void {
    if (!problem) return;
    const { line, column, message } = problem;
    throw new SourceError(file, line, `${column && `In the column "${column}": `}${message[0]}`);
  }

  const given = { name: file, bytes: sourceOf(bytes), options: {}, limits: defaultLimits };
  const reader = await openRecords(given, { collection });
  refuseAny(reader.doubts);
  for (const note of reader.notes) warn?.(`${file}: ${note}`);
  const found: FileRecord[] = [];
  for await (const records of reader.records()) {
    for (const { line, body, problems } of records) {
      refuseAny(problems);
      found.push({ line, body });
    }
  }
  return found;
}
