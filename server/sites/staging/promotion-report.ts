import { AppError } from '../../../data/errors.ts';
import type { Conflict, FileChange } from '../../site-folder/report.ts';

/** What a promotion does, or would do. */
export interface PromotionReport {
  /** The live site's name. */
  site: string;
  changes: FileChange[];
  conflicts: { path: string; description: string }[];
  /** The files in which the live site has changes of its own, which stay. */
  kept: string[];
  warnings: string[];
  /** Only in a preview: the mistake in a file for which the promotion would be refused. */
  problem: string | null;
  /** Identifies these very changes. A promotion is given it, and applies no others. */
  fingerprint: string;
}

const CAUSES: Partial<Record<Conflict['kind'], string>> = {
  'removed-in-folder': 'removed on staging, but changed on the live site',
  'removed-on-server': 'changed on staging, but removed on the live site',
};

export function describePromotionConflict({
  path,
  kind,
  keys,
}: Conflict): PromotionReport['conflicts'][number] {
  const cause = CAUSES[kind] ?? 'changed both on staging and on the live site';
  return { path, description: `${path}${keys.length > 0 ? ` (${keys.join(', ')})` : ''}: ${cause}` };
}

export function promotionConflictError(conflicts: PromotionReport['conflicts']): AppError {
  const lines = [
    `Nothing was promoted, because of ${conflicts.length === 1 ? 'this conflict' : 'these conflicts'}:`,
    ...conflicts.map(({ description }) => `  ${description}.`),
    "To keep the live site's version, make the same change on staging.",
    "To take staging's version, promote with --force.",
  ];
  return new AppError(409, lines.join('\n'), { name: 'SyncConflictError' });
}
