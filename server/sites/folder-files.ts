import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import type { Collection } from '../../data/collections/definition.ts';
import type { FolderFile } from '../../data/sites/file-history.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { StaticFile } from '../../data/sites/static-files.ts';
import type { Blobs } from '../../data/store/contract.ts';
import type { SiteHooks } from '../../hooks/host/site-hooks.ts';
import { formatPageFile } from '../../pages/page-file.ts';
import type { PageContent } from '../../pages/page.ts';
import type { SitePages } from '../../pages/site-pages.ts';

export const SETTINGS_FILE = 'site.json';

/** A live site as the files of a site folder, without its environment variables and its records. */
export interface FolderFiles {
  /** By path. With `paths`, only those of them that exist. */
  current(paths?: readonly string[]): Promise<Map<string, FolderFile>>;
  read(file: FolderFile): Readable;
}

interface Options {
  data: SiteData;
  pages: SitePages;
  hooks: SiteHooks;
  blobs: Blobs;
  /** False for a new site, until its first edit is committed. */
  isSaved: () => Promise<boolean>;
}

export function createFolderFiles({ data, pages, hooks, blobs, isSaved }: Options): FolderFiles {
  return {
    async current(paths) {
      const wanted = paths && new Set(paths);
      const found = new Map<string, FolderFile>();
      const add = (path: string, build: () => FolderFile): void => {
        if (!wanted || wanted.has(path)) found.set(path, build());
      };

      const config = await data.config();
      if (await isSaved()) add(SETTINGS_FILE, () => settingsFile(config));
      for (const page of (await pages.current()).values()) add(page.path, () => pageFile(page));
      if (paths?.some((path) => path.startsWith('hooks/')) ?? true) {
        for (const [path, bytes] of await hooks.sources()) add(path, () => plainFile(path, bytes));
      }
      for (const collection of (await data.collections.catalog.current()).values()) {
        add(definitionPath(collection.name), () => definitionFile(collection));
      }
      for (const [path, file] of await data.files.current()) add(`public/${path}`, () => staticFile(file));
      for (const [path, text] of await data.documents.current()) add(path, () => plainFile(path, text));
      return found;
    },
    read: ({ content }) => (Buffer.isBuffer(content) ? Readable.from([content]) : blobs.read(content.blob)),
  };
}

export function plainFile(path: string, text: Buffer | string): FolderFile {
  const content = Buffer.from(text);
  return { path, sha256: sha256Of(content), bytes: content.length, content };
}

export function settingsFile(config: SiteConfig): FolderFile {
  const { name, home, domains, canonical, settings, flags, timezone, declaredLocales, sealedEnv } = config;
  const text = formatJson({ name, home, domains, canonical, settings, flags, timezone, ...declaredLocales });
  return { ...plainFile(SETTINGS_FILE, text), sealedEnv };
}

export function pageFile(page: PageContent): FolderFile {
  return plainFile(page.path, formatPageFile(page));
}

export function definitionFile({ name, ...definition }: Collection): FolderFile {
  return plainFile(definitionPath(name), formatJson(definition));
}

export function staticFile({ _id, sha256, bytes, blob }: StaticFile): FolderFile {
  return { path: `public/${_id}`, sha256, bytes, content: { blob } };
}

export function definitionPath(collection: string): string {
  return `collections/${collection}.json`;
}

/** JSON as a site folder holds it. */
export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export function sha256Of(content: Buffer | string): string {
  return createHash('sha256').update(content).digest('hex');
}
