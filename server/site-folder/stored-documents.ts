import { stringsFile } from '../locales/strings-file.ts';
import { redirectsFile } from '../redirects/redirects-file.ts';
import type { StoredDocumentKind } from './document-kind.ts';

export const STORED_DOCUMENT_KINDS: readonly StoredDocumentKind[] = [stringsFile, redirectsFile];

export function storedKindOf(path: string): StoredDocumentKind | undefined {
  return STORED_DOCUMENT_KINDS.find((kind) => kind.matches(path));
}
