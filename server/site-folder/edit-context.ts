import type { StagedFile } from '../../data/media/media.ts';
import type { SiteConfig } from '../../data/sites/config.ts';
import type { StaticFile } from '../../data/sites/static-files.ts';
import type { Site } from '../sites/site.ts';

/** Files to write into a site and to remove from it, by their paths in a site folder. */
export interface FileChanges {
  author: string;
  saved: string[];
  removed: string[];
  open: (path: string) => Promise<Blob>;
  /** The paths below `data/media/`, which seed data may name. */
  seedMedia?: string[];
  /** Whether a saved page takes the place of another file's page at the same address. Otherwise that is a mistake. */
  replacesPages?: boolean;
  /** The edit will not be committed, so no file is uploaded. */
  isDryRun?: boolean;
}

/** Bytes that were stored ahead of an edit, to be freed if it is not committed. */
export interface Uploads {
  files: StaticFile[];
  media: StagedFile[];
}

/** What each part of a site needs in order to turn its changed files into writes. */
export interface Planning extends FileChanges {
  site: Site;
  /** As it will be once the changes are applied. */
  config: SiteConfig;
  uploads: Uploads;
  /** The changes below one part of the folder, such as `pages/`. */
  below: (prefix: string) => Pick<FileChanges, 'saved' | 'removed'>;
  warn: (warning: string) => void;
}
