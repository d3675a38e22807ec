import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import * as z from 'zod';
import { AppError } from '../../../data/errors.ts';
import { limitError } from '../../../data/limits.ts';
import type { StaticFile } from '../../../data/sites/static-files.ts';
import { staticFile } from '../../sites/folder-files.ts';
import { siteRoute, type AdminCall } from '../route.ts';
import {
  filePathSchema,
  MAX_EDITED_BYTES,
  sourceFileOf,
  sourceSaveSchema,
  type SourceFile,
} from '../source-file.ts';
import { checkVersion, NEW } from '../versions.ts';

const byPath = z.object({ path: z.string() });

export const fileRoutes = {
  'GET /files': siteRoute({
    needs: 'developer',
    handle: async ({ site }) =>
      [...(await site.files.current()).values()].map(({ _id, type, bytes }) => ({ path: _id, type, bytes })),
  }),

  'GET /file': siteRoute({
    needs: 'developer',
    input: byPath,
    async handle({ site }, { path }): Promise<SourceFile | null> {
      const file = (await site.files.current()).get(path);
      if (!file) return null;
      if (file.bytes > MAX_EDITED_BYTES) return { path, source: null, version: file.sha256 };
      return sourceFileOf(path, await buffer(site.files.read(file)));
    },
  }),

  /** A site's file must never run in the admin's origin, whether as a page or as a script. */
  'GET /file/bytes': siteRoute({
    needs: 'developer',
    input: byPath,
    async handle({ site, response }, { path }) {
      const file = (await site.files.current()).get(path);
      if (!file) throw new AppError(404, `There is no file "${path}".`);
      response.attachment(path).set('Content-Security-Policy', "sandbox; default-src 'none'");
      response.type(file.type.startsWith('image/') ? file.type : 'application/octet-stream');
      await pipeline(site.files.read(file), response);
    },
  }),

  'PUT /file': siteRoute({
    needs: 'developer',
    input: sourceSaveSchema,
    async handle(call, { at, version, path, source }) {
      const bytes = Buffer.from(source);
      await store(call, path, Readable.from([bytes]), at, (current) => {
        checkVersion('The file', version, (at !== null && current.get(at)?.sha256) || NEW);
        if (path !== at && current.has(path)) throw new AppError(409, `The file "${path}" already exists.`);
      });
      return sourceFileOf(path, bytes);
    },
  }),

  'PUT /file/bytes': siteRoute({
    needs: 'developer',
    input: z.object({ path: filePathSchema }),
    upload: true,
    handle: (call, { path }) => store(call, path, call.request.iterator({ destroyOnReturn: false }), null),
  }),

  'DELETE /file': siteRoute({
    needs: 'developer',
    input: byPath,
    async handle({ site, author, principal }, { path }) {
      const edit = { writes: [site.files.deleting(path)], saved: [], removed: [`public/${path}`] };
      await site.edit({ author, principal }, () => Promise.resolve(edit));
    },
  }),
};

async function store(
  { site, author, principal, config: { limits } }: AdminCall,
  path: string,
  bytes: AsyncIterable<Buffer>,
  replaces: string | null,
  check?: (current: ReadonlyMap<string, StaticFile>) => void,
): Promise<void> {
  async function* limited(): AsyncIterable<Buffer> {
    let size = 0;
    for await (const chunk of bytes) {
      if ((size += chunk.length) > limits.uploadBytes)
        throw limitError(413, 'The file', 'uploadBytes', limits);
      yield chunk;
    }
  }
  const file = await site.files.upload(path, limited());
  try {
    await site.edit({ author, principal }, async () => {
      check?.(await site.files.current());
      const oldPath = replaces ?? path;
      const writes = [site.files.deleting(oldPath), site.files.saving(file)];
      return { writes, saved: [staticFile(file)], removed: [`public/${oldPath}`] };
    });
  } catch (error) {
    await site.files.discard(file);
    throw error;
  }
}
