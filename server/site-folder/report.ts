import { AppError } from '../../data/errors.ts';
import type { KeyChange } from './merge-json.ts';

export type Direction = 'push' | 'pull';

export interface SyncOptions {
  /** The sending side wins: in its `conflicts`, or in `all` of its files and keys, changed or not. */
  force: 'conflicts' | 'all' | undefined;
  /** Nothing is written, and conflicts are reported rather than refused. */
  dryRun: boolean;
}

export interface FileChange {
  path: string;
  action: 'add' | 'update' | 'remove';
  /** Of a JSON file that is merged. The values of environment variables are masked. */
  keys?: KeyChange[];
}

export interface Conflict {
  path: string;
  kind: keyof typeof CAUSES;
  /** Empty when the conflict is about the whole file. */
  keys: string[];
}

/** What a push or a pull does, or would do. */
export interface SyncReport {
  site: string;
  changes: FileChange[];
  conflicts: Conflict[];
  /** The files in which the receiving side has changes of its own, which stay. */
  kept: string[];
  /** The base for the folder to remember, in place of `replaces`. Absent when nothing was recorded. */
  base?: { id: string; replaces: string | undefined };
}

const CAUSES = {
  'changed-on-both': 'changed both in the folder and on the server',
  'removed-in-folder': 'removed from the folder, but changed on the server',
  'removed-on-server': 'changed in the folder, but removed on the server',
  'unknown-base': "differs from the server's, and nothing shows that the folder's is the newer",
};

export function describeConflict({ path, kind, keys }: Conflict): string {
  return `${path}${keys.length > 0 ? ` (${keys.join(', ')})` : ''}: ${CAUSES[kind]}`;
}

/** Names each conflict, and says how to see it and how to settle it. */
export function conflictError(direction: Direction, conflicts: readonly Conflict[]): AppError {
  const lines = [
    `Nothing was ${direction}ed, because of ${conflicts.length === 1 ? 'this conflict' : 'these conflicts'}:`,
    ...conflicts.map((conflict) => `  ${describeConflict(conflict)}.`),
    `To see the differences, run ${direction} --dry-run.`,
    "To keep the folder's version, or one that you merged by hand, run push --force-conflicts.",
    "To take the server's version, run pull --force-conflicts.",
  ];
  return new AppError(409, lines.join('\n'), { name: 'SyncConflictError' });
}

/** The changes as a client may see them. */
export function withoutSecrets(changes: readonly FileChange[]): FileChange[] {
  const masked = (change: KeyChange): KeyChange => {
    const { key, from, to } = change;
    if (key[0] !== 'env') return change;
    return {
      key,
      from: from === undefined ? from : '(old secret)',
      to: to === undefined ? to : '(new secret)',
    };
  };
  return changes.map(({ path, action, keys }) => ({ path, action, ...(keys && { keys: keys.map(masked) }) }));
}
