import { isUtf8 } from 'node:buffer';
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { isSeedPath, type SiteFolder } from '../site-folder/manifest.ts';
import { formatKey, type KeyChange } from '../site-folder/merge-json.ts';
import type { Direction, FileChange, SyncReport } from '../site-folder/report.ts';
import { counted } from './remote.ts';
import { fetchSiteFile, printOutcome, refuseConflicts, type SyncFlags } from './sync.ts';

const MAX_TEXT_BYTES = 2 * 1024 * 1024;
const DIFF_TIMEOUT_MS = 5000;

/** Prints each change with its diff. It fails where the real command would, after printing. */
export async function printDryRun(
  direction: Direction,
  folder: SiteFolder,
  report: SyncReport,
  flags: SyncFlags,
): Promise<void> {
  async function diffOf({ path, action, keys }: FileChange): Promise<string> {
    if (keys) return keys.flatMap(linesOfKeyChange).join('\n');
    if (isSeedPath(path)) return '(Its records would be loaded.)';
    const sides = [
      { label: 'server', open: async () => (await fetchSiteFile(flags, report.site, path)).blob() },
      { label: 'folder', open: () => folder.open(path) },
    ] as const;
    const [target, source] = direction === 'push' ? sides : [sides[1], sides[0]];
    const before = action === 'add' ? '' : await textOf(await target.open());
    const after = action === 'remove' ? '' : await textOf(await source.open());
    if (before === undefined || after === undefined) return '(It is not text, or is too long to compare.)';
    const [from, to] = [`${target.label}/${path}`, `${source.label}/${path}`];
    const options = { context: 3, headerOptions: FILE_HEADERS_ONLY, timeout: DIFF_TIMEOUT_MS };
    const patch = createTwoFilesPatch(from, to, before, after, undefined, undefined, options);
    return patch?.trimEnd() ?? '(The two versions differ too much to compare.)';
  }

  const conflicting = new Set(report.conflicts.map(({ path }) => path));
  for (const change of report.changes) {
    console.log(`Would ${change.action} ${change.path}${conflicting.has(change.path) ? ' (conflict)' : ''}`);
    console.log(`${printable(await diffOf(change))}\n`);
  }
  refuseConflicts(direction, report, flags);
  printOutcome(direction, report);
  const where = direction === 'push' ? `the site "${report.site}"` : 'the folder';
  console.log(
    `A ${direction} would make ${counted(report.changes.length, 'change')} to ${where}. Nothing was changed.`,
  );
}

function linesOfKeyChange({ key, from, to }: KeyChange): string[] {
  return [
    ...(from === undefined ? [] : [`- ${formatKey(key)}: ${JSON.stringify(from)}`]),
    ...(to === undefined ? [] : [`+ ${formatKey(key)}: ${JSON.stringify(to)}`]),
  ];
}

async function textOf(content: Blob): Promise<string | undefined> {
  if (content.size > MAX_TEXT_BYTES) return undefined;
  const bytes = Buffer.from(await content.arrayBuffer());
  return isUtf8(bytes) && !bytes.includes(0) ? bytes.toString() : undefined;
}

/** Replaces control characters, so that a file cannot inject terminal escape sequences. */
function printable(text: string): string {
  return text.replace(/\r(?=\n|$)/g, '').replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}
