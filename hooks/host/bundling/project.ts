import { posix } from 'node:path';
import { isJsonObject, type Json, type JsonObject } from '../../../data/json.ts';
import { parseJsonFile } from '../../../data/text/decode.ts';

/** A site's files below hooks/, by path. */
export type Sources = ReadonlyMap<string, Buffer>;

export const PROJECT_FILE = 'hooks/package.json';

const SUFFIXES = ['', '.ts', '.js', '.mjs', '.cjs', '.mts', '.cts', '.json', '/index.ts', '/index.js'];

/** The contents of hooks/package.json, or undefined if there is none. */
export async function readProject(sources: Sources): Promise<JsonObject | undefined> {
  const file = sources.get(PROJECT_FILE);
  const project = file && ((await parseJsonFile(file, PROJECT_FILE)) as Json);
  return isJsonObject(project) ? project : undefined;
}

/** The path in the site folder that `specifier` names from the file `importer`. It may lack its extension. */
export function pathFrom(importer: string, specifier: string): string {
  const joined = specifier.startsWith('/')
    ? specifier.slice(1)
    : posix.join(posix.dirname(importer), specifier);
  return joined.replace(/\/$/, '').normalize();
}

export function findSource(sources: Sources, path: string): string | undefined {
  // TypeScript has its imports name the file that would be built.
  const names = [...SUFFIXES.map((suffix) => path + suffix), path.replace(/js$/, 'ts')];
  return names.find((name) => sources.has(name));
}
