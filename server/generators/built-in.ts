import { readFile } from 'node:fs/promises';
import type { Collection } from '../../data/collections/definition.ts';
import { collectionTypes } from '../openapi/typescript.ts';
import { packagePath } from '../package-folder.ts';
import { clientDeclarations } from './client-types.ts';
import { collectOutputs } from './context.ts';
import { DEFAULT_RUN_ON, type LoadedGenerator } from './generator.ts';

export const TYPES_FILE = 'pagehook.d.ts';
export const CLIENT_FILE = 'pagehook-client.ts';

const COLLECTIONS = ['collections/*', 'data/*'];

export const BUILT_IN_GENERATORS: readonly LoadedGenerator[] = [
  builtIn('types', COLLECTIONS, async ({ collections, write }) => {
    write(TYPES_FILE, await typesFileOf(collections as Collection[]));
  }),
  builtIn('client', [...COLLECTIONS, 'hooks/**', 'site.json'], async ({ collections, functions, write }) => {
    const declarations = clientDeclarations(
      collections as Collection[],
      functions.map(({ name }) => name),
    );
    write(CLIENT_FILE, [noticeOf('generate'), await shipped('rest-client.ts'), declarations].join('\n'));
  }),
];

export async function typesFileOf(collections: readonly Collection[]): Promise<string> {
  const apis = [await shipped('hook-api.d.ts'), await shipped('generator-api.d.ts')];
  return [noticeOf('types'), ...apis, collectionTypes(collections)].join('\n');
}

/** Whether a file still has the notice with which a built-in generator begins its output. */
export function isGenerated(content: Buffer): boolean {
  return /^\uFEFF?\/\/ Written by `pagehook \w+`, which replaces this file/.test(content.toString());
}

function noticeOf(command: string): string {
  return `// Written by \`pagehook ${command}\`, which replaces this file whenever it runs.\n`;
}

function shipped(name: string): Promise<string> {
  return readFile(packagePath('public', name), 'utf8');
}

/** Our own code needs no process of its own. */
function builtIn(
  name: string,
  watchPatterns: string[],
  generate: Pagehook.Generator['generate'],
): LoadedGenerator {
  return { name, watchPatterns, runOn: DEFAULT_RUN_ON, run: (input) => collectOutputs({ generate }, input) };
}
