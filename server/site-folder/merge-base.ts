import { buffer } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import type { FileHistory, FileRevision } from '../../data/file-history.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { Version } from './bases.ts';
import { isDocumentPath, parseDocument } from './documents.ts';
import { diffJson, valueAt, type KeyChange, type KeyPath } from './merge-json.ts';
import { documentVersion, type Sides } from './sides.ts';

/** Stands for a base that cannot be known. It equals no real value, so wherever the sides differ, they conflict. */
export const UNKNOWN = '\0unknown';

/** How far back a file's history is searched for the folder's version. */
const MAX_REVISIONS = 200;

/**
 * The base of one file that the folder holds. A checkout also changes by git, which no record follows, so the
 * recorded base is corrected by what the site's history says of the folder's version.
 */
export async function mergeBaseOf(
  history: FileHistory,
  path: string,
  sides: Sides,
): Promise<Version | undefined> {
  const [folder, server, base] = [sides.folder.get(path), sides.server.get(path), sides.base.files.get(path)];
  const { isAssumed } = sides.base;
  if (!folder || folder.sha256 === base?.sha256 || folder.sha256 === server?.sha256) return base;
  if (!isAssumed && server?.sha256 === base?.sha256) return base;

  const revisions = await history.list({ path, limit: MAX_REVISIONS });
  const madeOnServer = await versionsMadeOnServer(history, revisions, base);
  // Only a pull can have brought such a version into a folder, so the server is simply ahead.
  if (madeOnServer.some(({ sha256 }) => sha256 === folder.sha256)) return folder;

  if (folder.document && base && !base.document) {
    const differences = diffJson(server?.document, folder.document);
    return withUnknownKeys({ sha256: UNKNOWN, document: {} }, differences.filter(mayLoseWork));
  }
  if (!isAssumed) return base;

  // An earlier version is either an old checkout or a deliberate revert.
  const isEarlier = revisions.some((each) => [each.sha256, each.folderSha256].includes(folder.sha256));
  if (!folder.document || !base) return isEarlier ? { sha256: UNKNOWN } : base;
  const mayBePulled = ({ key, to }: KeyChange): boolean =>
    madeOnServer.some(({ document }) => isDeepStrictEqual(valueAt(document, key), to));
  const changes = diffJson(base.document, folder.document);
  return withUnknownKeys(base, isEarlier ? changes : changes.filter(mayBePulled));
}

/** The versions since a folder last changed the file, and since the base. */
async function versionsMadeOnServer(
  history: FileHistory,
  revisions: FileRevision[],
  base: Version | undefined,
): Promise<Version[]> {
  const versions: Version[] = [];
  for (const revision of revisions) {
    const { path, sha256, folderSha256 } = revision;
    if (folderSha256 !== undefined) break;
    if (sha256 === null) continue;
    const version = isDocumentPath(path)
      ? documentVersion(await parseDocument(path, await buffer(await history.read(revision))))
      : { sha256 };
    if (version.sha256 === base?.sha256) break;
    versions.push(version);
  }
  return versions;
}

/** Without a base, it is safe to add a key, and to leave the server its own domains and flags. */
function mayLoseWork({ key: [section], from, to }: KeyChange): boolean {
  return from !== undefined && (to !== undefined || (section !== 'domains' && section !== 'flags'));
}

function withUnknownKeys(base: Version, changes: KeyChange[]): Version {
  const withUnknown = (value: Json | undefined, [name, ...rest]: KeyPath): Json => {
    if (name === undefined) return UNKNOWN;
    const object = isJsonObject(value) ? value : {};
    return { ...object, [name]: withUnknown(valueAt(object, [name]), rest) };
  };
  const keys = changes.map(({ key }) => key).filter((key) => key.length > 0);
  return { ...base, document: keys.reduce(withUnknown, base.document ?? {}) as JsonObject };
}
