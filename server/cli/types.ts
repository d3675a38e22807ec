import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Collection, Field } from '../../data/collections/definition.ts';
import { messageOf } from '../../data/errors.ts';
import { TYPES_FILE, typesFileOf } from '../generators/built-in.ts';
import { isSiteFolder, readCollections } from '../generators/describe-site.ts';
import { askServer, counted, type RemoteFlags } from './remote.ts';

export interface TypesFlags extends RemoteFlags {
  out?: string;
  watch?: boolean;
}

const WATCH_EVERY_MS = 1000;

/** From the site folder, or from the server where one is named or there is no such folder. */
export async function writeTypes(
  given: string | undefined,
  flags: TypesFlags,
  hasUrl: boolean,
): Promise<void> {
  const folder = given ?? '.';
  const isSite = isSiteFolder(folder);
  if (!hasUrl && !isSite && (given !== undefined || !flags.key)) {
    throw new Error(`${given ?? 'This'} is not a site folder. Name one, or a server with --url and --key.`);
  }
  const out = flags.out ?? join(folder, TYPES_FILE);
  let last = '';

  async function refresh(): Promise<void> {
    const collections = await (isSite && !hasUrl ? readCollections(folder) : onServer(flags));
    const text = await typesFileOf(collections);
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

async function onServer(flags: RemoteFlags): Promise<Collection[]> {
  type Described = { name: string; fields: (Field & { name: string })[] }[];
  const { collections } = await askServer<{ collections: Described }>(flags, '/rest/_meta');
  return collections.map(({ name, fields }) => ({
    name,
    fields: Object.fromEntries(fields.map((field) => [field.name, field])),
  }));
}
