import { combineEdits, type SiteEdit } from '../sites/editor.ts';
import { savingDocument } from '../sites/save-document.ts';
import { fileJsonOf } from './documents.ts';
import type { Planning } from './edit-context.ts';
import { atSource } from './json-files.ts';
import { readBytes } from './manifest.ts';
import { storedKindOf } from './stored-documents.ts';

/** Saves the changed files of every `StoredDocumentKind`. */
export async function planDocuments(planning: Planning): Promise<SiteEdit> {
  const { site, config } = planning;
  const removed = planning.removed.filter(storedKindOf);
  const edits: SiteEdit[] = [
    { writes: removed.map((path) => site.documents.deleting(path)), saved: [], removed },
  ];
  for (const path of planning.saved) {
    const kind = storedKindOf(path);
    if (!kind) continue;
    const document = await kind.parse(path, await readBytes(planning, path));
    await atSource(path, undefined, async () => {
      await kind.check?.(document, config);
      edits.push(savingDocument(site, path, fileJsonOf(path, document)));
    });
  }
  return combineEdits(...edits);
}
