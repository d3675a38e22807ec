import type { IncomingMessage, ServerResponse } from 'node:http';
import { AppError } from '../../data/errors.ts';
import { importRecords, type ImportRequest } from '../../data/import/import-records.ts';
import { importError, type ImportReport } from '../../data/import/report.ts';
import type { Limits } from '../../data/limits.ts';
import { fileNameOf } from '../../data/media/names.ts';
import { withSpool } from '../../data/io/spool.ts';
import { readMultipart } from '../http/multipart.ts';
import { sendJson } from '../http/send-json.ts';
import { isMultipart, streamedBody } from '../http/body-stream.ts';
import type { ServerParts } from '../parts.ts';
import type { Call } from '../rest/call.ts';
import { importOptionsOf } from './import-options.ts';
import { progressLines } from './progress-lines.ts';

export type ImportCall = Pick<Call, 'site' | 'actor' | 'collection' | 'parameters'> & {
  request: IncomingMessage;
  response: ServerResponse;
};

const MAX_WARNINGS = 20;

/** `POST /rest/c/_import`. With `progress=true` the answer is lines of JSON, and its last says how it ended. */
export async function handleImport(
  { store, stopping }: Pick<ServerParts, 'store' | 'stopping'>,
  { site, actor, collection, parameters, request, response }: ImportCall,
): Promise<void> {
  const options = importOptionsOf(request, parameters);
  const { limits } = await site.config();
  const ending = new AbortController();
  const stop = (): void =>
    ending.abort(new AppError(503, 'The server is stopping, so nothing was imported.'));
  stopping.addEventListener('abort', stop, { signal: ending.signal });
  response.on('close', () => ending.abort(new AppError(400, 'The client left, so nothing was imported.')));

  const lines = parameters.get('progress') === 'true' ? progressLines(response) : undefined;
  const run = async (file: ImportRequest['file']): Promise<ImportReport> => {
    const warnings = new Set<string>();
    function warn(sentence: string): void {
      if (warnings.size < MAX_WARNINGS) warnings.add(sentence);
    }
    const asked = {
      actor: { ...actor, warn },
      collection,
      file,
      options,
      onProgress: lines?.progress,
      signal: ending.signal,
    };
    const report = await importRecords(store, site, asked);
    report.notes.push(...warnings);
    if (lines) lines.send({ report });
    if (report.problems.length > 0) throw importError(file.name, report.problems);
    return report;
  };

  try {
    const name = parameters.get('filename');
    const report = await (isMultipart(request)
      ? withOnlyFile(request, limits, run)
      : run({
          name: name ? fileNameOf(name) : 'The file',
          bytes: streamedBody(request, 'importBytes', limits),
        }));
    if (lines) response.end();
    else sendJson(response, 200, report);
  } catch (error) {
    if (!lines) throw error;
    lines.fail(error);
    response.end();
  }
}

/** The whole body is seen first, since a second file or a stray field after this one must stop the import. */
function withOnlyFile<T>(
  request: IncomingMessage,
  limits: Limits,
  use: (file: ImportRequest['file']) => Promise<T>,
): Promise<T> {
  return withSpool(async (spool) => {
    const names: string[] = [];
    await readMultipart(
      request.headers,
      streamedBody(request, 'importBytes', limits),
      {
        field(name) {
          throw new AppError(400, `Options go in the URL, not in a part such as "${name}".`);
        },
        async file({ filename }, bytes) {
          if (names.push(fileNameOf(filename)) > 1) throw new AppError(400, 'Import one file at a time.');
          for await (const chunk of bytes) await spool.append(chunk);
        },
      },
      { limits, maxParts: 'bodyFields' },
    );
    if (names[0] === undefined) throw new AppError(400, 'The request holds no file.');
    return use({ name: names[0], bytes: spool.read() });
  });
}
