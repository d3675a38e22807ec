import type { IncomingMessage } from 'node:http';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError, messageOf } from '../../data/errors.ts';
import { importOptionsSchema, type Format, type ImportOptions } from '../../data/import/options.ts';
import { didYouMean } from '../../data/text/suggest.ts';
import { mediaTypeOf } from '../http/body-stream.ts';

const OTHER_PARAMETERS = ['apikey', 'site', 'filename', 'progress'];

const FORMATS = new Map<string, Format>([
  ['text/csv', 'csv'],
  ['text/tab-separated-values', 'tsv'],
  ['application/json', 'json'],
  ['application/x-ndjson', 'jsonl'],
  ['application/jsonl', 'jsonl'],
]);

/** An unknown parameter is refused: a misspelt `dryRun` must not import. */
export function importOptionsOf(request: IncomingMessage, parameters: URLSearchParams): ImportOptions {
  const known = Object.keys(importOptionsSchema.shape);
  const given: Record<string, unknown> = { format: FORMATS.get(mediaTypeOf(request)) };
  for (const [name, value] of parameters) {
    if (OTHER_PARAMETERS.includes(name)) continue;
    if (!known.includes(name)) {
      throw new AppError(
        400,
        `"${name}" is not one of the options ${known.join(', ')}.${didYouMean(name, known)}`,
      );
    }
    given[name] = name === 'map' || name === 'text' || name === 'dryRun' ? parsed(name, value) : value;
  }
  return checkShape(importOptionsSchema, given);
}

function parsed(name: string, value: string): unknown {
  try {
    return JSON.parse(value);
  } catch (error) {
    throw new AppError(
      400,
      `${name} takes ${name === 'dryRun' ? 'true or false' : `JSON: ${messageOf(error)}`}.`,
    );
  }
}
