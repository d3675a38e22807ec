import { createHash } from 'node:crypto';
import { openAsBlob } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkShape } from '../../data/validation/check-shape.ts';
import { AppError } from '../../data/errors.ts';
import { limitError, type Limits } from '../../data/limits.ts';
import { parseJsonFile } from '../../data/text/decode.ts';
import { manifestSchema, type SiteFolder } from './manifest.ts';

/**
 * Spools a push to a private folder for as long as `work` runs. Files are kept and found by the hash of what
 * arrived, so that no name of the sender's reaches the disk, and a file that changed on the way is noticed.
 */
export async function withReceivedFolder<T>(
  request: IncomingMessage,
  limits: Limits,
  work: (folder: SiteFolder) => Promise<T>,
): Promise<T> {
  const { readMultipart } = await import('../http/multipart.ts');
  const spool = await mkdtemp(join(tmpdir(), 'pagehook-push-'));
  const locations = new Map<string, string>();
  let manifestText = '';
  let parts = 0;
  try {
    await readMultipart(request.headers, request.iterator({ destroyOnReturn: false }), {
      field: (_name, value) => (manifestText = value),
      async file({ filename }, bytes) {
        const location = join(spool, String(parts++));
        locations.set(await spoolFile(location, bytes, `The file ${filename}`, limits), location);
      },
    });
    const manifest = checkShape(manifestSchema, await parseJsonFile(Buffer.from(manifestText), 'manifest'));
    return await work({
      ...manifest,
      async open(path) {
        const location = locations.get(manifest.hashes[path] ?? '');
        if (location) return openAsBlob(location);
        throw new AppError(409, `${path} changed during the push, here or on the server. Push again.`);
      },
    });
  } finally {
    request.resume();
    await rm(spool, { recursive: true, force: true });
  }
}

/** Gives the file's hash. */
async function spoolFile(
  location: string,
  bytes: AsyncIterable<Buffer>,
  subject: string,
  limits: Limits,
): Promise<string> {
  const hash = createHash('sha256');
  let size = 0;
  async function* measured(): AsyncIterable<Buffer> {
    for await (const chunk of bytes) {
      size += chunk.length;
      if (size > limits.uploadBytes) throw limitError(413, subject, 'uploadBytes', limits);
      hash.update(chunk);
      yield chunk;
    }
  }
  await writeFile(location, measured());
  return hash.digest('hex');
}
