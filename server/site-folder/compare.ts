import type { FileHistory } from '../../data/sites/file-history.ts';
import { isJsonObject, type JsonObject } from '../../data/json.ts';
import { PACKAGES_FILE } from '../../hooks/host/bundling/packages-file.ts';
import { SETTINGS_FILE } from '../sites/folder-files.ts';
import type { Version, Versions } from './base-store.ts';
import { emptyDocument } from './documents.ts';
import { isSeedPath } from './manifest.ts';
import { mergeBaseOf, UNKNOWN } from './infer-base.ts';
import { diffJson, formatKey, mergeJson, valueAt, type KeyPath } from './merge-json.ts';
import type { Conflict, Direction, FileChange } from './report.ts';
import { documentVersion, type Sides } from './sides.ts';
import { storedKindOf } from './stored-documents.ts';

export interface CompareOptions {
  direction: Direction;
  /** Whether the source's unchanged files and keys replace the target's too. */
  overwrite: boolean;
  /** With an assumed base: whether the folder's lack of this file can mean that it was deleted there. */
  mayHaveDeleted: (base: Version) => boolean;
  /** Each side's environment variables, where they take part. */
  env?: { folder: JsonObject; server: JsonObject; base: JsonObject } | undefined;
}

type MergeOptions = Pick<CompareOptions, 'direction' | 'overwrite'>;

export interface Comparison {
  /** What brings the source's changes into the target. Where there is a conflict, the source's version is here. */
  changes: (FileChange & { document?: JsonObject })[];
  conflicts: Conflict[];
  /** The files in which the target has changes of its own, which stay. */
  kept: string[];
}

interface ThreeWay {
  base: Version | undefined;
  source: Version | undefined;
  target: Version | undefined;
}

/** A three-way comparison of every file. In a push the folder is the source, and in a pull the server is. */
export async function compareSides(
  history: FileHistory,
  sides: Sides,
  options: CompareOptions,
): Promise<Comparison> {
  const comparison: Comparison = { changes: [], conflicts: [], kept: [] };
  for (const path of [...new Set([...sides.folder.keys(), ...sides.server.keys()])].sort()) {
    if (isSeedPath(path)) continue;
    const { folder, server, base } = await versionsOf(history, path, sides, options);
    const [source, target] = options.direction === 'push' ? [folder, server] : [server, folder];
    await comparePath(comparison, path, { base, source, target }, options);
  }
  return comparison;
}

/** The same comparison between two sites, whose base is known exactly. A conflict's `folder` is then the source. */
export async function compareVersions(versions: Record<keyof ThreeWay, Versions>): Promise<Comparison> {
  const comparison: Comparison = { changes: [], conflicts: [], kept: [] };
  for (const path of [...new Set([...versions.source.keys(), ...versions.target.keys()])].sort()) {
    const [base, target] = [versions.base.get(path), versions.target.get(path)];
    const source = versions.source.get(path) ?? (await emptiedVersion(path, base, target));
    await comparePath(comparison, path, { base, source, target }, { direction: 'push', overwrite: false });
  }
  return comparison;
}

async function comparePath(
  comparison: Comparison,
  path: string,
  { base, source, target }: ThreeWay,
  options: MergeOptions,
): Promise<void> {
  if (source?.document && target?.document) {
    const baseDocument = base?.document ?? (await emptyDocument(path));
    const documents = { base: baseDocument, source: source.document, target: target.document };
    compareDocuments(comparison, path, documents, options);
  } else {
    compareFiles(comparison, path, { base, source, target }, options);
  }
}

/** Deleting a stored document's file removes the source's entries, and leaves those that were added in the target. */
async function emptiedVersion(path: string, base?: Version, target?: Version): Promise<Version | undefined> {
  const hasOwnChanges = storedKindOf(path) && base?.document && target && target.sha256 !== base.sha256;
  return hasOwnChanges ? documentVersion(path, await emptyDocument(path)) : undefined;
}

async function versionsOf(
  history: FileHistory,
  path: string,
  sides: Sides,
  { direction, mayHaveDeleted, env }: CompareOptions,
): Promise<Record<'folder' | 'server' | 'base', Version | undefined>> {
  let folder = sides.folder.get(path);
  let base = await mergeBaseOf(history, path, sides, direction);
  const server = sides.server.get(path);
  if (!folder && base && sides.base.isAssumed) {
    if (!mayHaveDeleted(base)) base = undefined;
    else if (sides.base.wasSeenBefore && path !== SETTINGS_FILE) base = { sha256: UNKNOWN };
  }
  if (direction === 'push') folder ??= await emptiedVersion(path, base, server);
  if (path !== SETTINGS_FILE) return { folder, server, base };

  // A site always has settings: without the file, they are the defaults.
  const defaults = await emptyDocument(path);
  if (!folder && direction === 'pull') return { folder, server, base: undefined };
  folder ??= base?.document ? documentVersion(path, defaults) : server;
  const withEnv = (version: Version | undefined, variables: JsonObject | undefined): Version | undefined =>
    variables
      ? { sha256: UNKNOWN, document: { ...(version?.document ?? defaults), env: variables } }
      : version;
  return {
    folder: withEnv(folder, env?.folder),
    server: withEnv(server, env?.server),
    base: withEnv(base, env?.base),
  };
}

function compareFiles(
  { changes, conflicts, kept }: Comparison,
  path: string,
  { base, source, target }: ThreeWay,
  { direction, overwrite }: MergeOptions,
): void {
  if (source?.sha256 === target?.sha256) return;
  // This file is built from node_modules. Nobody edits it, so there is no work in it to lose.
  const isGenerated = path === PACKAGES_FILE;
  const alwaysWins = source !== undefined && (overwrite || (isGenerated && direction === 'pull'));
  if (source?.sha256 === base?.sha256) {
    if (!alwaysWins) return void kept.push(path);
  } else if (target?.sha256 !== base?.sha256 && !isGenerated) {
    const [folder, server] = direction === 'push' ? [source, target] : [target, source];
    conflicts.push({ path, kind: conflictKindOf(base, folder, server), keys: [] });
  }
  const action = !source ? 'remove' : target ? 'update' : 'add';
  changes.push({ path, action, ...(source?.document && { document: source.document }) });
}

function conflictKindOf(base?: Version, folder?: Version, server?: Version): Conflict['kind'] {
  if (base?.sha256 === UNKNOWN) return 'unknown-base';
  if (!folder) return 'removed-in-folder';
  return server ? 'changed-on-both' : 'removed-on-server';
}

function compareDocuments(
  { changes, conflicts, kept }: Comparison,
  path: string,
  documents: Record<keyof ThreeWay, JsonObject>,
  { overwrite }: MergeOptions,
): void {
  const { merged, conflicts: keys } = mergeJson(documents, { overwrite });
  if (path === SETTINGS_FILE) keys.push(...settleCanonical(merged, documents.source));
  if (keys.length > 0) {
    const isUnknown = keys.some((key) => valueAt(documents.base, key) === UNKNOWN);
    conflicts.push({ path, kind: isUnknown ? 'unknown-base' : 'changed-on-both', keys: keys.map(formatKey) });
  }
  const keyChanges = diffJson(documents.target, merged);
  if (keyChanges.length > 0) changes.push({ path, action: 'update', document: merged, keys: keyChanges });
  if (diffJson(documents.source, merged).length > 0) kept.push(path);
}

/** One side may make a domain canonical while the other removes it. That is a conflict, which the source wins. */
function settleCanonical(merged: JsonObject, source: JsonObject): KeyPath[] {
  const { canonical, domains } = merged;
  if (typeof canonical !== 'string' || !isJsonObject(domains) || Object.hasOwn(domains, canonical)) return [];
  if (source.canonical !== canonical) {
    delete merged.canonical;
  } else if (valueAt(source, ['domains', canonical])) {
    domains[canonical] = true;
  } else {
    // The source contradicts itself, which is reported as the mistake that it is.
    return [];
  }
  return [['canonical']];
}
