import type { PlannedDefinitions } from '../../data/collections/alter/plan-definitions.ts';
import type { SiteEdit } from './editor.ts';
import { definitionFile, definitionPath } from './folder-files.ts';

/** Planned definitions as an edit of their site. A renamed collection's old file is removed. */
export function definitionEdit({ writes, afterCommit, saved, renames }: PlannedDefinitions): SiteEdit {
  return {
    writes,
    afterCommit,
    saved: saved.map(({ collection }) => definitionFile(collection)),
    removed: renames.flatMap(({ from, name }) => (from === name ? [] : definitionPath(from))),
  };
}
