import { AppError } from '../../data/errors.ts';
import { MB } from '../../data/limits.ts';
import type { SiteData } from '../../data/sites/site-data.ts';
import type { SiteEdit } from './editor.ts';
import { formatJson, plainFile } from './folder-files.ts';

/** The file is one row, and part of each merge base, and MongoDB holds neither above 16 MB. */
const MAX_MB = 10;

/** The edit that saves one of `site.documents`, with a revision in the site's history. */
export function savingDocument(site: Pick<SiteData, 'documents'>, path: string, json: unknown): SiteEdit {
  const text = formatJson(json);
  const file = plainFile(path, text);
  if (file.bytes > MAX_MB * MB) throw new AppError(413, `${path} may not be larger than ${MAX_MB} MB.`);
  return { writes: [site.documents.saving(path, text)], saved: [file], removed: [] };
}
