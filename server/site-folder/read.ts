import { createHash } from 'node:crypto';
import { createReadStream, existsSync, openAsBlob } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { SourceError } from '../../data/errors.ts';
import { siteFileSchema } from '../../data/sites/config.ts';
import { decodeText } from '../../data/text/decode.ts';
import { PACKAGES_FILE } from '../../hooks/host/bundling/packages-file.ts';
import { definitionPath, SETTINGS_FILE, sha256Of } from '../sites/folder-files.ts';
import { readCheckout } from './checkout.ts';
import { isClutter, isClutterName } from './clutter.ts';
import { parseShapedFile } from './json-files.ts';
import { collectionNameOf, isDefinitionPath, isSitePath, type SiteFolder } from './manifest.ts';
import { buildPackages } from './packages.ts';
import { STORED_DOCUMENT_KINDS, storedKindOf } from './stored-documents.ts';

/** Any one of these makes a directory a site folder. */
const MAIN_PARTS = [SETTINGS_FILE, 'pages', 'hooks', 'public', 'collections', 'data'];

export const SITE_PARTS = [...MAIN_PARTS, ...STORED_DOCUMENT_KINDS.map(({ part }) => part)];

/** Is given a file's mistake, after which the reading goes on without that file. */
type OnMistake = (error: SourceError) => unknown;

/** Without `onMistake`, the mistake is thrown. */
function reportingTo(onMistake: OnMistake | undefined): (error: unknown) => undefined {
  return (error) => {
    if (!onMistake || !(error instanceof SourceError)) throw error;
    onMistake(error);
  };
}

/** The folder as it is pushed or served: its files, and the packages that its hooks import, built into one more. */
export async function readSiteFolder(root: string, onMistake?: OnMistake): Promise<SiteFolder> {
  const entries = await readdir(root).catch(() => {
    throw new Error(`${root} is not a folder that can be read.`);
  });
  if (!MAIN_PARTS.some((part) => entries.includes(part))) {
    throw new Error(`${root} is not a site folder: it has none of ${MAIN_PARTS.join(', ')}.`);
  }

  const folder = await scanFolder(root, onMistake);
  const packages = await buildPackages(root, folder.locations).catch(reportingTo(onMistake));
  if (!packages) return folder;
  return {
    ...folder,
    hashes: { ...folder.hashes, [PACKAGES_FILE]: sha256Of(packages) },
    open: async (path) => (path === PACKAGES_FILE ? new Blob([new Uint8Array(packages)]) : folder.open(path)),
  };
}

/** The files as they are on disk. `locations` says where each path is. A folder that does not exist has none. */
export async function scanFolder(
  root: string,
  onMistake?: OnMistake,
): Promise<SiteFolder & { locations: ReadonlyMap<string, string> }> {
  const report = reportingTo(onMistake);
  const locations = new Map<string, string>();
  async function add(found: string): Promise<void> {
    const location = join(root, found);
    // Beside the stored documents, a folder may hold anything.
    const isOther = !MAIN_PARTS.includes(found.split('/')[0] ?? '') && !storedKindOf(found);
    if (isOther && found.includes('/')) return;
    const entry = await stat(location).catch(() => undefined);
    if (entry?.isDirectory()) {
      for (const name of (await readdir(location)).sort())
        if (!isClutterName(name)) await add(`${found}/${name}`).catch(report);
      return;
    }
    if (isOther || isClutter(found)) return;
    if (!entry?.isFile()) {
      throw new SourceError(found, undefined, 'This is neither a file nor a folder, nor a link to one.');
    }
    // macOS may list "é" as two characters, where a URL has one.
    const path = found.normalize();
    if (!isSitePath(path))
      throw new SourceError(path, undefined, 'A file cannot have this name in a site folder.');
    locations.set(isDefinitionPath(path) ? definitionPath(collectionNameOf(path)) : path, location);
  }
  const entries = existsSync(root) ? await readdir(root) : [];
  for (const part of SITE_PARTS) if (entries.includes(part)) await add(part).catch(report);

  const locate = (path: string): string => locations.get(path) ?? join(root, path);
  // The server keeps a page as text, so a page's encoding and byte-order mark are no part of its version.
  const readPage = async (path: string): Promise<string> => decodeText(await readFile(locate(path)), path);
  const open = async (path: string): Promise<Blob> =>
    path.startsWith('pages/') ? new Blob([await readPage(path)]) : openAsBlob(locate(path));

  const hashes: Record<string, string> = {};
  for (const [path, location] of locations) {
    const hash = await (path.startsWith('pages/')
      ? readPage(path).then(sha256Of, report)
      : hashOfFile(location));
    if (hash !== undefined) hashes[path] = hash;
  }
  const settings = locations.has(SETTINGS_FILE)
    ? await parseShapedFile(siteFileSchema, await readFile(locate(SETTINGS_FILE)), SETTINGS_FILE).catch(
        report,
      )
    : undefined;
  const name = settings?.name ?? basename(resolve(root));
  const hasDomains = Boolean(settings?.domains.length);
  return { name, hasDomains, hashes, ...(await readCheckout(root)), locations, open };
}

async function hashOfFile(location: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(location)) hash.update(chunk as Buffer);
  return hash.digest('hex');
}
