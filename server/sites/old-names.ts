// Finds the pages and hooks that mention a name which a rename takes away. A rename never changes their code.
import { isUtf8 } from 'node:buffer';
import { dottedName, type CollectionRename } from '../../data/collections/rename/rename.ts';
import { literalPattern } from '../../data/query/tree.ts';
import type { FolderFiles } from './folder-files.ts';

interface OldName {
  collection: string;
  kind: 'collection' | 'field';
  /** A nested field is named by its dotted path. */
  from: string;
  to: string;
  mentions: { path: string; lines: number[] }[];
}

const MAX_LINES = 10;

export function isAuthorsCode(path: string): boolean {
  return /^(pages|hooks)\//.test(path) && !path.includes('/node_modules/');
}

/** The source of each of a site's pages and hooks, by path. */
export async function readAuthorsCode(folderFiles: FolderFiles): Promise<Map<string, Buffer>> {
  const sources = new Map<string, Buffer>();
  for (const [path, { content }] of await folderFiles.current())
    if (isAuthorsCode(path) && Buffer.isBuffer(content)) sources.set(path, content);
  return sources;
}

/** Any use of an old name as a whole word counts, since code can reach a field in many ways. */
export function findOldNames(renames: readonly CollectionRename[], sources: Map<string, Buffer>): OldName[] {
  const files = [...sources]
    .filter(([, bytes]) => isUtf8(bytes))
    .map(([path, bytes]) => ({ path, lines: bytes.toString().split('\n') }))
    .sort((a, b) => a.path.localeCompare(b.path));

  function mentionsOf(name: string): OldName['mentions'] {
    const word = new RegExp(`(?<![\\p{L}\\p{N}_])${literalPattern(name)}(?![\\p{L}\\p{N}_])`, 'u');
    return files.flatMap(({ path, lines }) => {
      const found = lines.flatMap((line, index) => (word.test(line) ? index + 1 : []));
      return found.length > 0 ? { path, lines: found.slice(0, MAX_LINES) } : [];
    });
  }

  return renames.flatMap(({ from, name: collection, fields }) => {
    const names = fields.map((field): OldName => ({
      collection,
      kind: 'field',
      from: dottedName(field.within, field.from),
      to: dottedName(field.within, field.to),
      mentions: mentionsOf(field.from),
    }));
    if (from === collection) return names;
    return [{ collection, kind: 'collection', from, to: collection, mentions: mentionsOf(from) }, ...names];
  });
}
