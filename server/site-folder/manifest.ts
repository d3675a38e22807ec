import * as z from 'zod';
import { siteNameSchema } from '../../data/sites/config.ts';
import { sha256Of } from '../sites/folder-files.ts';
import { storedKindOf } from './stored-documents.ts';

/** A path that a site folder may hold. It cannot climb out of the folder, on any system. */
export function isSitePath(path: string): boolean {
  const plain = path
    .split('/')
    .every((segment) => /^[^\\:\p{Cc}]+$/u.test(segment) && !/^\.\.?$/.test(segment));
  return (
    plain &&
    (/^(site\.json$|(pages|hooks|public|collections|data)\/)/.test(path) || storedKindOf(path) !== undefined)
  );
}

export function isDefinitionPath(path: string): boolean {
  return /^collections\/[^/]+\.json$/i.test(path);
}

export function isSeedPath(path: string): boolean {
  return /^data\/[^/]+\.(json|csv)$/i.test(path);
}

/** The folder of the files that seed data may put into the media library. */
export const SEED_MEDIA = 'data/media/';

export function seedMediaOf({ hashes }: Manifest): string[] {
  return Object.keys(hashes).filter((path) => path.startsWith(SEED_MEDIA));
}

/** The collection that a definition or a seed file is for. */
export function collectionNameOf(path: string): string {
  return path.replace(/^[^/]+\/|\.[^.]+$/g, '');
}

/** A folder remembers this many servers and sites that it was synced with. */
export const MAX_BASE_IDS = 20;

/** What a folder holds, without the contents. */
export const manifestSchema = z.strictObject({
  /** From site.json, or else the folder's own. */
  name: siteNameSchema,
  hasDomains: z.boolean(),
  /** The SHA-256 of each file, by path. */
  hashes: z.record(z.string().refine(isSitePath, 'Not a path in a site folder'), z.hash('sha256')),
  /** The bases that its pushes and pulls recorded. A fresh clone has none. */
  baseIds: z.array(z.string().max(100)).max(MAX_BASE_IDS).default([]),
  /** A hash of its machine and its path, by which a server recognizes the folder that it serves. */
  location: z.hash('sha256').optional(),
});

export type Manifest = z.infer<typeof manifestSchema>;

export interface SiteFolder extends Manifest {
  /** A file's bytes, which are read only when they are asked for. */
  open(path: string): Promise<Blob>;
}

export async function readBytes(folder: Pick<SiteFolder, 'open'>, path: string): Promise<Buffer> {
  return Buffer.from(await (await folder.open(path)).arrayBuffer());
}

/** The folder with these texts in place of its own files, or beside them. Undefined leaves a file out. */
export function withFiles(folder: SiteFolder, texts: ReadonlyMap<string, string | undefined>): SiteFolder {
  const hashes = new Map(Object.entries(folder.hashes));
  for (const [path, text] of texts) {
    if (text === undefined) hashes.delete(path);
    else hashes.set(path, sha256Of(text));
  }
  return {
    ...folder,
    hashes: Object.fromEntries(hashes),
    async open(path) {
      const text = texts.get(path);
      return text === undefined ? folder.open(path) : new Blob([text]);
    },
  };
}
