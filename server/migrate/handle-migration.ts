import type { IncomingMessage, ServerResponse } from 'node:http';
import { principalOf } from '../../data/collections/actor.ts';
import { withAuditGroup } from '../../data/audit/records.ts';
import { AppError } from '../../data/errors.ts';
import { withSpool, type Spool } from '../../data/io/spool.ts';
import type { Limits } from '../../data/limits.ts';
import { fileNameOf } from '../../data/media/names.ts';
import { checkShape } from '../../data/validation/check-shape.ts';
import { isMultipart, streamedBody } from '../http/body-stream.ts';
import { readMultipart } from '../http/multipart.ts';
import type { ServerParts } from '../parts.ts';
import type { Call } from '../rest/call.ts';
import { progressLines } from '../transfer/progress-lines.ts';
import { migrate } from './migrate.ts';
import { migrationOptionsSchema, type MigrationOptions } from './options.ts';
import type { SentFile } from './upload.ts';

type MigrationCall = Pick<Call, 'site' | 'actor'> & { request: IncomingMessage; response: ServerResponse };
type Part = 'source' | 'media';

const PARTS =
  'Send the export as the part "source" of a multipart/form-data body, and any zip of media as "media".';

/** An unknown parameter is refused: a misspelt `dryRun` must not migrate. */
export function migrationOptionsOf(parameters: URLSearchParams): MigrationOptions {
  const { apikey, site, dryRun, ...others } = Object.fromEntries(parameters);
  const isSwitch = dryRun === 'true' || dryRun === 'false';
  return checkShape(migrationOptionsSchema, { ...others, dryRun: isSwitch ? dryRun === 'true' : dryRun });
}

/** `POST /rest/_migrate`. The answer is lines of JSON: `progress`, and last a `report` or an `error`. */
export async function handleMigration(
  { store, stopping }: Pick<ServerParts, 'store' | 'stopping'>,
  { site, actor, request, response }: MigrationCall,
  options: MigrationOptions,
): Promise<void> {
  const ending = new AbortController();
  const stop = (): void =>
    ending.abort(new AppError(503, 'The server is stopping. Run the migration again to finish it.'));
  stopping.addEventListener('abort', stop, { signal: ending.signal });
  response.on('close', () => ending.abort(new AppError(400, 'The client left, so the migration stopped.')));
  const { limits } = await site.config();
  const lines = progressLines(response);

  await withSpool((source) =>
    withSpool(async (media) => {
      const files = await receiveParts(request, limits, { source, media });
      const credit = { author: actor.name ?? 'api', principal: principalOf(actor) };
      const migrating = withAuditGroup(actor, { action: 'site.migrate', target: options.from });
      const asked = { site, actor: migrating, options, credit, signal: ending.signal };
      lines.send({ report: await migrate(store, { ...asked, ...files, onProgress: lines.progress }) });
    }),
  ).catch(lines.fail);
  response.end();
}

async function receiveParts(
  request: IncomingMessage,
  limits: Limits,
  spools: Record<Part, Spool>,
): Promise<{ source: SentFile; media: SentFile | undefined }> {
  if (!isMultipart(request)) throw new AppError(415, PARTS);
  const files: Partial<Record<Part, SentFile>> = {};
  await readMultipart(
    request.headers,
    streamedBody(request, 'importBytes', limits),
    {
      field(name) {
        throw new AppError(400, `Options go in the URL, not in a part such as "${name}".`);
      },
      async file({ field, filename }, bytes) {
        if ((field !== 'source' && field !== 'media') || files[field]) throw new AppError(400, PARTS);
        files[field] = { name: fileNameOf(filename), bytes: spools[field] };
        for await (const chunk of bytes) await spools[field].append(chunk);
      },
    },
    { limits, maxParts: 'bodyFields' },
  );
  if (!files.source) throw new AppError(400, PARTS);
  return { source: files.source, media: files.media };
}
