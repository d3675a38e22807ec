import { SourceError } from '../../data/errors.ts';
import { limitError } from '../../data/limits.ts';
import type { SiteEdit } from '../sites/editor.ts';
import { staticFile } from '../sites/folder-files.ts';
import { isClutter } from './clutter.ts';
import type { Planning } from './edit-context.ts';

const PREFIX = 'public/';

/** Uploads the changed static files. */
export async function planFiles({
  site,
  config,
  below,
  open,
  uploads,
  isDryRun,
  warn,
}: Planning): Promise<SiteEdit> {
  const { saved, removed: missing } = below(PREFIX);
  // An earlier version pushed some names that are now ignored, and the site may link to such a file.
  const removed = missing.filter((path) => !isClutter(path));
  for (const path of missing.filter(isClutter)) {
    warn(
      `${path}: A push ignores this name as that of a temporary file, but the server still has it. Rename it to go on pushing it, and delete the server's copy in the admin.`,
    );
  }
  const nameOf = (path: string): string => path.slice(PREFIX.length);
  const edit: SiteEdit = {
    writes: removed.map((path) => site.files.deleting(nameOf(path))),
    saved: [],
    removed,
  };
  if (isDryRun) return edit;

  for (const path of saved) {
    const content = await open(path);
    if (content.size > config.limits.uploadBytes) {
      throw new SourceError(
        path,
        undefined,
        limitError(413, 'The file', 'uploadBytes', config.limits).message,
      );
    }
    const file = await site.files.upload(nameOf(path), content.stream());
    uploads.files.push(file);
    edit.writes.push(site.files.saving(file));
    edit.saved.push(staticFile(file));
  }
  return edit;
}
