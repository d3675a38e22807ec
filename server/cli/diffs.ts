import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { formatKey, type KeyChange } from '../site-folder/merge-json.ts';
import type { FileChange } from '../site-folder/report.ts';

/** One version of a file. Its text is null when it is not text, or is too long to compare. */
export interface Side {
  label: string;
  text: string | null;
}

const DIFF_TIMEOUT_MS = 5000;

/** Prints each change with its diff. `sidesOf` gives a file before and after, or a note in place of the diff. */
export async function printChanges(
  { changes, conflicts }: { changes: FileChange[]; conflicts: { path: string }[] },
  verb: 'Would' | 'Will',
  sidesOf: (change: FileChange) => Promise<[Side, Side] | string>,
): Promise<void> {
  const conflicting = new Set(conflicts.map(({ path }) => path));
  for (const change of changes) {
    const { path, action, keys } = change;
    console.log(`${verb} ${action} ${path}${conflicting.has(path) ? ' (conflict)' : ''}`);
    const shown = keys ? keys.flatMap(linesOfKeyChange).join('\n') : await sidesOf(change);
    console.log(`${printable(typeof shown === 'string' ? shown : patchOf(path, shown))}\n`);
  }
}

function patchOf(path: string, [before, after]: [Side, Side]): string {
  if (before.text === null || after.text === null) return '(It is not text, or is too long to compare.)';
  const [from, to] = [`${before.label}/${path}`, `${after.label}/${path}`];
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY, timeout: DIFF_TIMEOUT_MS };
  const patch = createTwoFilesPatch(from, to, before.text, after.text, undefined, undefined, options);
  return patch?.trimEnd() ?? '(The two versions differ too much to compare.)';
}

function linesOfKeyChange({ key, from, to }: KeyChange): string[] {
  return [
    ...(from === undefined ? [] : [`- ${formatKey(key)}: ${JSON.stringify(from)}`]),
    ...(to === undefined ? [] : [`+ ${formatKey(key)}: ${JSON.stringify(to)}`]),
  ];
}

/** Replaces control characters, so that a file cannot inject terminal escape sequences. */
function printable(text: string): string {
  return text.replace(/\r(?=\n|$)/g, '').replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}
