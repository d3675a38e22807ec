import { isUtf8 } from 'node:buffer';
import { isSeedPath, type SiteFolder } from '../site-folder/manifest.ts';
import type { Direction, FileChange, SyncReport } from '../site-folder/report.ts';
import { printChanges, type Side } from './diffs.ts';
import { counted } from './remote.ts';
import { fetchSiteFile, printOutcome, refuseConflicts, type SyncFlags } from './sync.ts';

const MAX_TEXT_BYTES = 2 * 1024 * 1024;

/** Prints each change with its diff. It fails where the real command would, after printing. */
export async function printDryRun(
  direction: Direction,
  folder: SiteFolder,
  report: SyncReport,
  flags: SyncFlags,
): Promise<void> {
  async function sidesOf({ path, action }: FileChange): Promise<[Side, Side] | string> {
    if (isSeedPath(path)) return '(Its records would be loaded.)';
    const sides = [
      { label: 'server', open: async () => (await fetchSiteFile(flags, report.site, path)).blob() },
      { label: 'folder', open: () => folder.open(path) },
    ] as const;
    const [target, source] = direction === 'push' ? sides : [sides[1], sides[0]];
    return [
      { label: target.label, text: action === 'add' ? '' : await textOf(await target.open()) },
      { label: source.label, text: action === 'remove' ? '' : await textOf(await source.open()) },
    ];
  }

  await printChanges(report, 'Would', sidesOf);
  refuseConflicts(direction, report, flags);
  printOutcome(direction, report);
  const where = direction === 'push' ? `the site "${report.site}"` : 'the folder';
  console.log(
    `A ${direction} would make ${counted(report.changes.length, 'change')} to ${where}. Nothing was changed.`,
  );
}

async function textOf(content: Blob): Promise<string | null> {
  if (content.size > MAX_TEXT_BYTES) return null;
  const bytes = Buffer.from(await content.arrayBuffer());
  return isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : null;
}
