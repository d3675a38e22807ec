import { isMedia } from './file-types.ts';
import type { Upload } from './upload.ts';

export interface FoundFile {
  path: string;
  read: () => AsyncIterable<Buffer> | Iterable<Buffer>;
}

/**
 * Finds a file by the end of its path, since a folder may begin at any depth: `uploads/2020/a.jpg`, `2020/a.jpg` or
 * `static/uploads/2020/a.jpg`. The longest match wins, and one path must be the end of the other.
 */
export function createFinder(folders: Upload[]): (paths: string[]) => FoundFile | undefined {
  const byEnding = new Map<string, FoundFile>();
  const byPath = new Map<string, FoundFile>();
  const endingsOf = (path: string): string[] =>
    path
      .toLowerCase()
      .split('/')
      .filter(Boolean)
      .map((_name, index, names) => names.slice(index).join('/'));
  for (const { files } of folders) {
    for (const [path, file] of files) {
      if (!isMedia(path)) continue;
      const found = { path, read: () => file.read() };
      // Names that differ only in case are different files, where both exist.
      byPath.set(path, found);
      if (!byPath.has(path.toLowerCase())) byPath.set(path.toLowerCase(), found);
      for (const ending of endingsOf(path)) if (!byEnding.has(ending)) byEnding.set(ending, found);
    }
  }
  function find(path: string): FoundFile | undefined {
    const endings = endingsOf(path);
    const [whole = ''] = endings;
    const [longest] = endings.flatMap(
      (ending) => byPath.get(path.slice(-ending.length)) ?? byPath.get(ending) ?? [],
    );
    const inside = byEnding.get(whole) ?? byEnding.get(whole.replace(/^.*?wp-content\//, ''));
    return longest?.path.length === whole.length ? longest : (inside ?? longest);
  }
  return (paths) => paths.map(find).find(Boolean);
}
