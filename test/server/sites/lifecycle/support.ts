import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { onTestFinished, vi } from 'vitest';
import { writeArchive } from '../../../../data/backup/archive.ts';
import type { Piece } from '../../../../data/store/piece.ts';
import { siteIdOf } from '../../../../data/store/tables.ts';
import { createProgram } from '../../../../server/cli/program.ts';
import type { ServerOptions } from '../../../../server/start.ts';
import {
  key,
  publicPage,
  startSite,
  writeFiles,
  type Files,
  type TestSite,
} from '../../../support/server.ts';
import { scratchFolder, type StoreKind } from '../../../support/stores.ts';

export const main: Files = { 'site.json': { name: 'main' }, 'pages/index.hbs': publicPage('the main site') };

export const shop: Files = {
  'site.json': { name: 'shop', domains: ['shop.test'] },
  'pages/index.hbs': publicPage('the shop'),
  'public/logo.txt': 'a logo',
  'collections/books.json': { access: { public: ['GET'] }, fields: { title: { index: true } } },
};

/** A server of two sites until the test ends. */
export async function startBoth(kind: StoreKind, files = shop, options: Partial<ServerOptions> = {}) {
  const folders = [writeFiles(main), writeFiles(files)];
  const server = await startSite(kind, {}, { sites: folders, ...options });
  onTestFinished(server.close);
  return { ...server, folders };
}

/** Runs `pagehook site` in this process. Gives what it printed, or the message that it failed with. */
export async function site({ url }: { url: string }, ...args: string[]): Promise<string> {
  const lines: string[] = [];
  const spies = (['log', 'error'] as const).map((stream) =>
    vi.spyOn(console, stream).mockImplementation((line) => void lines.push(line)),
  );
  await createProgram()
    .parseAsync(['site', ...args, '--url', url, '--key', key], { from: 'user' })
    .catch((error: Error) => lines.push(`failed: ${error.message}`));
  for (const spy of spies) spy.mockRestore();
  // Progress is printed only when a command happens to be slow.
  return lines.filter((line) => !/^[\d,]+ records? and [\d,]+ files?$/.test(line)).join('\n');
}

export const scratchFile = () => join(scratchFolder(), 'site.tar.gz');

export async function archiveOf(pieces: Piece[]): Promise<Buffer> {
  const file = scratchFile();
  await writeArchive(Readable.from(pieces), createWriteStream(file));
  return readFileSync(file);
}

/** The ids of the sites that have any table. */
export async function storedSiteIds({ parts }: Pick<TestSite, 'parts'>): Promise<string[]> {
  return [...new Set((await parts.store.listTables()).flatMap((table) => siteIdOf(table) ?? []))].sort();
}
