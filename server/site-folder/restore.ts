import { buffer } from 'node:stream/consumers';
import type { Credit } from '../sites/editor.ts';
import { AppError } from '../../data/errors.ts';
import type { FileRevision } from '../../data/sites/file-history.ts';
import type { SiteRegistry } from '../../data/sites/registry.ts';
import { formatJson, SETTINGS_FILE } from '../sites/folder-files.ts';
import type { Site } from '../sites/site.ts';
import { planFileChanges, withUploads } from './plan-edit.ts';

interface RestoreOptions extends Credit {
  /** For site.json: whether the environment variables go back too. */
  withEnv: boolean;
}

/** Makes a revision the current version of its file, with the checks of a push. Gives the warnings. */
export async function restoreRevision(
  registry: SiteRegistry,
  site: Site,
  revision: FileRevision,
  { author, principal, withEnv }: RestoreOptions,
): Promise<string[]> {
  const { path, sha256, sealedEnv = null } = revision;
  if (sha256 === null) throw new AppError(400, `That revision removed ${path}. Restore an earlier one.`);

  async function open(): Promise<Blob> {
    const bytes = await buffer(await site.history.read(revision));
    if (path !== SETTINGS_FILE || !withEnv) return new Blob([bytes]);
    const settings = JSON.parse(bytes.toString()) as object;
    return new Blob([formatJson({ ...settings, env: registry.envOf({ sealedEnv }) })]);
  }
  const { warnings } = await withUploads(site, (uploads) =>
    site.edit({ author, principal }, async () => ({
      ...(await planFileChanges(registry, site, { author, saved: [path], removed: [], open }, uploads)),
      events: [{ action: 'file.restore' as const, target: path, detail: undefined }],
    })),
  );
  return warnings;
}
