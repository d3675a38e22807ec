import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { definitionSchema, type Collection, type Field } from '../../data/collections/definition.ts';
import { messageOf } from '../../data/errors.ts';
import { collectionTypes } from '../openapi/typescript.ts';
import { packagePath } from '../package-folder.ts';
import { parseShapedFile } from '../site-folder/json-files.ts';
import { askServer, counted, type RemoteFlags } from './remote.ts';

export interface TypesFlags extends RemoteFlags {
  out?: string;
  watch?: boolean;
}

const WATCH_EVERY_MS = 1000;
const NOTICE = '// Written by `pagehook types`, which replaces this file whenever it runs.\n\n';

/** From the site folder, or from the server where one is named or there is no such folder. */
export async function writeTypes(
  given: string | undefined,
  flags: TypesFlags,
  hasUrl: boolean,
): Promise<void> {
  const folder = given ?? '.';
  const isSite = ['site.json', 'collections', 'pages', 'hooks'].some((name) =>
    existsSync(join(folder, name)),
  );
  if (!hasUrl && !isSite && (given !== undefined || !flags.key)) {
    throw new Error(`${given ?? 'This'} is not a site folder. Name one, or a server with --url and --key.`);
  }
  const out = flags.out ?? join(folder, 'pagehook.d.ts');
  const hookApi = await readFile(packagePath('public/hook-api.d.ts'), 'utf8');
  let last = '';

  async function refresh(): Promise<void> {
    const collections = await (isSite && !hasUrl ? inFolder(folder) : onServer(flags));
    const text = `${NOTICE}${hookApi}\n${collectionTypes(collections)}`;
    if (text === last) return;
    if (out === '-') process.stdout.write(text);
    else {
      await mkdir(dirname(out), { recursive: true });
      await writeFile(out, text);
      console.log(
        `Wrote the types of ${counted(collections.length, 'collection')} and the hook API to ${out}.`,
      );
    }
    last = text;
  }

  await refresh();
  while (flags.watch) {
    await sleep(WATCH_EVERY_MS);
    // A file may be half saved, or the server restarting. Each distinct error is printed once.
    await refresh().catch((error: unknown) => {
      if (last !== messageOf(error)) console.error(`pagehook: ${(last = messageOf(error))}`);
    });
  }
}

async function inFolder(root: string): Promise<Collection[]> {
  const namesIn = async (folder: string, extension: RegExp): Promise<[string, string][]> =>
    (existsSync(join(root, folder)) ? await readdir(join(root, folder)) : [])
      .filter((file) => extension.test(file) && /^[a-z\d]/i.test(file))
      .map((file) => [file.replace(extension, ''), `${folder}/${file}`]);

  const collections = new Map((await namesIn('data', /\.(json|csv)$/i)).map(([name]) => [name, { name }]));
  for (const [name, path] of await namesIn('collections', /\.json$/i)) {
    const definition = await parseShapedFile(definitionSchema, await readFile(join(root, path)), path);
    collections.set(name, { ...definition, name });
  }
  return [...collections.values()];
}

async function onServer(flags: RemoteFlags): Promise<Collection[]> {
  type Described = { name: string; fields: (Field & { name: string })[] }[];
  const { collections } = await askServer<{ collections: Described }>(flags, '/rest/_meta');
  return collections.map(({ name, fields }) => ({
    name,
    fields: Object.fromEntries(fields.map((field) => [field.name, field])),
  }));
}
