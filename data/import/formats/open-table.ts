import { SourceError } from '../../errors.ts';
import type { Format } from '../options.ts';
import type { ImportFile, Table } from '../table.ts';
import { openCsv } from './csv.ts';
import { openText } from './encoding.ts';
import { openJson } from './json.ts';

const EXTENSIONS: Partial<Record<string, Format>> = {
  csv: 'csv',
  tsv: 'tsv',
  tab: 'tsv',
  json: 'json',
  jsonl: 'jsonl',
  ndjson: 'jsonl',
};

/** Chooses the reader by the file's content first and its name second, since files are often misnamed. */
export async function openTable(given: ImportFile, collection: string): Promise<Table> {
  const refuse = (reason: string): never => {
    throw new SourceError(given.name, undefined, reason);
  };
  let opening: Buffer = Buffer.alloc(0);
  for await (const chunk of given.bytes.read(0, 8)) opening = chunk;
  const signature = opening.toString('hex');
  if (signature.startsWith('504b0304')) return (await import('./xlsx.ts')).openXlsx(given, collection);
  if (signature.startsWith('d0cf11e0'))
    refuse('This is an .xls workbook, or one with a password. Save it as plain .xlsx.');
  if (signature.startsWith('1f8b')) refuse('This file is compressed with gzip. Unpack it first.');
  if (signature.startsWith('25504446')) refuse('This is a PDF, which cannot be imported.');

  const extension = /\.(\w+)$/.exec(given.name)?.[1]?.toLowerCase() ?? '';
  if ((given.options.format ?? extension) === 'xlsx') refuse('This is not an xlsx workbook.');
  const format =
    given.options.format ?? (Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined);
  const file = { ...given, options: { ...given.options, format } };
  const text = await openText(file, opening);
  if (/^\s*<[?!a-z]/i.test(text.sample)) refuse('This is HTML or XML, which cannot be imported.');
  const looksLikeJson = /^\s*(\[\s*[{\]]|\{\s*["}])/.test(text.sample) && given.options.format === undefined;
  if (format === 'json' || format === 'jsonl' || looksLikeJson) return openJson(file, text);
  return openCsv(file, text);
}
