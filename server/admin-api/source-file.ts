import { isUtf8 } from 'node:buffer';
import * as z from 'zod';
import { isSitePath } from '../site-folder/manifest.ts';
import { versionOf } from './versions.ts';

/** A hook or a static file, as its editor opens it. The path is below hooks/ or public/. */
export interface SourceFile {
  path: string;
  /** Null for a file that is not text, or is too long to edit. */
  source: string | null;
  version: string;
}

export const MAX_EDITED_BYTES = 2 * 1024 * 1024;

/** A path that a pull can write, and that a push would not skip as hidden. */
export const filePathSchema = z
  .string()
  .max(500)
  .refine(
    (path) => isSitePath(`public/${path}`) && !/\p{Cs}|(^|\/)\.(?!well-known\/)/u.test(path),
    'Give a path such as css/site.css, with no colon or backslash, and no part that begins with a dot',
  );

export const sourceSaveSchema = z.object({
  /** The path under which the file was opened, or null for a new one. */
  at: z.string().nullable(),
  version: z.string(),
  path: filePathSchema,
  source: z.string(),
});

export function sourceFileOf(path: string, bytes: Buffer): SourceFile {
  const isText = bytes.length <= MAX_EDITED_BYTES && isUtf8(bytes) && !bytes.includes(0);
  return { path, source: isText ? bytes.toString() : null, version: versionOf(bytes) };
}
