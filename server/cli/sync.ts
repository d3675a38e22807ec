import { basename } from 'node:path';
import type { SiteFolder } from '../site-folder/manifest.ts';
import { conflictError, describeConflict, type Direction, type SyncReport } from '../site-folder/report.ts';
import { askServer, callServer, counted, type RemoteFlags } from './remote.ts';

export interface SyncFlags extends RemoteFlags {
  force?: boolean;
  forceConflicts?: boolean;
  dryRun?: boolean;
}

/** Sends a folder's manifest and the files that the server asks for, and gives the server's report. */
export async function sendFolder<Report extends SyncReport>(
  direction: Direction,
  folder: SiteFolder,
  flags: SyncFlags,
): Promise<Report> {
  const { name, hasDomains, hashes, baseIds, location } = folder;
  const manifest = { name, hasDomains, hashes, baseIds, location };
  const force = flags.force ? 'true' : flags.forceConflicts ? 'conflicts' : undefined;
  const request = {
    method: 'POST',
    parameters: { direction, force, dryRun: flags.dryRun ? 'true' : undefined },
  };
  const { needed } = await askServer<{ needed: string[] }>(flags, '/rest/_site/plan', {
    ...request,
    json: manifest,
  });

  const body = new FormData();
  body.append('manifest', JSON.stringify(manifest));
  for (const path of needed.filter((each) => Object.hasOwn(hashes, each))) {
    body.append('file', await folder.open(path), basename(path));
  }
  return askServer<Report>(flags, '/rest/_site', { ...request, body });
}

export function fetchSiteFile(flags: RemoteFlags, site: string, path: string): Promise<Response> {
  return callServer({ ...flags, name: site }, '/rest/_site/file', { parameters: { path } });
}

/** Fails if the report has conflicts that the flags do not override. */
export function refuseConflicts(direction: Direction, { conflicts }: SyncReport, flags: SyncFlags): void {
  if (conflicts.length > 0 && !flags.force && !flags.forceConflicts) {
    throw conflictError(direction, conflicts);
  }
}

/** Says which conflicts were overridden, and what the receiving side keeps of its own. */
export function printOutcome(direction: Direction, { conflicts, kept }: SyncReport): void {
  for (const conflict of conflicts) console.log(`  forced   ${describeConflict(conflict)}`);
  if (kept.length === 0) return;
  const [side, command] = direction === 'push' ? ['server', 'pull'] : ['folder', 'push'];
  const more = kept.length > 10 ? ` and ${kept.length - 10} more` : '';
  console.log(
    `The ${side} keeps its own changes to ${counted(kept.length, 'file')}, which a ${command} would copy: ` +
      `${kept.slice(0, 10).join(', ')}${more}.`,
  );
}
