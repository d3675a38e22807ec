import { buffer } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import type { FileHistory, FileRevision } from '../../data/sites/file-history.ts';
import { isJsonObject, type Json, type JsonObject } from '../../data/json.ts';
import type { Version } from './base-store.ts';
import { isDocumentPath, parseDocument } from './documents.ts';
import { diffJson, valueAt, type KeyChange, type KeyPath } from './merge-json.ts';
import type { Direction } from './report.ts';
import { documentVersion, type Sides } from './sides.ts';

/** Stands for a base that cannot be known. It equals no real value, so wherever the sides differ, they conflict. */
export const UNKNOWN = '\0unknown';

/** How far back a file's history is searched for the folder's version. */
const MAX_REVISIONS = 100;

/**
 * The base of one file that the folder holds. A checkout also changes by git, which no record follows, so the
 * recorded base is corrected by what the site's history says of the folder's version.
 */
export async function mergeBaseOf(
  history: FileHistory,
  path: string,
  sides: Sides,
  direction: Direction,
): Promise<Version | undefined> {
  const [folder, server, base] = [sides.folder.get(path), sides.server.get(path), sides.base.files.get(path)];
  if (!folder || folder.sha256 === base?.sha256 || folder.sha256 === server?.sha256) return base;

  const { isAssumed, recordedAt } = sides.base;
  const revisions = await history.list({ path, limit: MAX_REVISIONS });
  const versionsOf = async (some: FileRevision[]): Promise<Version[]> =>
    (await Promise.all(some.map((revision) => versionOf(history, revision)))).filter(
      (version) => version !== undefined,
    );
  const sinceBase = await versionsOf(revisionsSince(recordedAt, revisions));
  const isFolders = ({ sha256 }: Version): boolean => sha256 === folder.sha256;
  // The folder got this version by way of another checkout, and the server has moved on since.
  if (sinceBase.some(isFolders) && (isAssumed || server?.sha256 !== base?.sha256)) return folder;

  if (folder.document && base && !base.document) {
    const differences = diffJson(server?.document, folder.document);
    return withUnknownKeys({ sha256: UNKNOWN, document: {} }, differences.filter(mayLoseWork));
  }

  // A step back to something that the server has replaced is either an old checkout or a deliberate revert.
  // A recorded base tells them apart, for all that came before it.
  const replaced = isAssumed ? await versionsOf(revisions) : sinceBase;
  const isStepBack =
    replaced.some(isFolders) ||
    (isAssumed && revisions.some(({ folderSha256 }) => folderSha256 === folder.sha256));
  if (!folder.document || !base) return isStepBack ? { sha256: UNKNOWN } : base;

  const changes = diffJson(base.document, folder.document).filter(({ key, to }) => {
    // Switching a setting back, or removing one, is everyday work, which a fresh clone must be able to deploy.
    const isEveryday =
      direction === 'push' && key[0] !== 'domains' && (to === undefined || typeof to === 'boolean');
    const holdsIt = ({ document }: Version): boolean => isDeepStrictEqual(valueAt(document, key), to);
    return isStepBack || (isEveryday ? sinceBase : replaced).some(holdsIt);
  });
  return withUnknownKeys(base, changes);
}

/** When the time of the base is not known, it is taken to be when a folder last changed the file. */
function revisionsSince(recordedAt: string | undefined, revisions: FileRevision[]): FileRevision[] {
  // A revision with no author is older than its id says.
  if (recordedAt !== undefined)
    return revisions.filter(({ _id, author }) => _id > recordedAt && author !== null);
  const lastApplied = revisions.findIndex(({ folderSha256 }) => folderSha256 !== undefined);
  return lastApplied < 0 ? revisions : revisions.slice(0, lastApplied);
}

/** Undefined for a revision that removed its file. */
async function versionOf(history: FileHistory, revision: FileRevision): Promise<Version | undefined> {
  const { path, sha256 } = revision;
  if (sha256 === null) return undefined;
  if (!isDocumentPath(path)) return { sha256 };
  return documentVersion(path, await parseDocument(path, await buffer(await history.read(revision))));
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
