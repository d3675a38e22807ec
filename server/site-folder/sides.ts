import { buffer } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import { SourceError } from '../../data/errors.ts';
import type { JsonObject } from '../../data/json.ts';
import type { FolderFile } from '../../data/sites/file-history.ts';
import type { Env, SiteRegistry } from '../../data/sites/registry.ts';
import type { Store } from '../../data/store/contract.ts';
import { parseJsonFile } from '../../data/text/decode.ts';
import { SETTINGS_FILE, sha256Of } from '../sites/folder-files.ts';
import type { Site } from '../sites/site.ts';
import { findBase, type Base, type FolderKind, type Version, type Versions } from './base-store.ts';
import { emptyDocument, isDocumentPath, parseDocument, withoutEnv } from './documents.ts';
import { atSource } from './json-files.ts';
import { isSeedPath, readBytes, type SiteFolder } from './manifest.ts';
import { recoverBase } from './recover-base.ts';
import { storedKindOf } from './stored-documents.ts';

export interface SyncParts {
  store: Store;
  registry: SiteRegistry;
}

/** The three versions of a site that a push or a pull compares. No document in them holds `env`. */
export interface Sides {
  folder: Versions;
  server: Versions;
  base: Base;
  /** Undefined when the folder's site.json has no `env`. */
  folderEnv: Env | undefined;
  /** The folder's files that only share a name with one of ours, and why. Neither side lists their paths. */
  ignored: ReadonlyMap<string, string>;
}

/** A mistake in one of the folder's documents is a `SourceError`. */
export async function loadSides(
  { store, registry }: SyncParts,
  site: Site,
  folder: SiteFolder,
  kind: FolderKind,
): Promise<Sides> {
  const found = await findBase(store, site.id, folder, kind);
  const ignored = await findUnrelatedFiles(site, folder, found);
  const inFolder = new Map<string, Version>();
  let folderEnv: Env | undefined;
  for (const [path, sha256] of Object.entries(folder.hashes)) {
    if (ignored.has(path)) continue;
    if (isDocumentPath(path)) {
      const document = await parseDocument(path, await readBytes(folder, path));
      if (path === SETTINGS_FILE) folderEnv = document.env as Env | undefined;
      inFolder.set(path, documentVersion(path, document));
    } else if (/^(pages|hooks|public)\//.test(path) || isSeedPath(path)) {
      inFolder.set(path, { sha256 });
    }
  }

  // A site that is not saved yet has the default settings.
  const onServer = new Map([
    [SETTINGS_FILE, documentVersion(SETTINGS_FILE, await emptyDocument(SETTINGS_FILE))],
  ]);
  const files = [...(await site.folderFiles.current())].filter(([path]) => !ignored.has(path));
  for (const [path, version] of await versionsOfFiles(site, files)) onServer.set(path, version);

  /** Fills in the documents that a base from an earlier release lacks, where they can be recovered. */
  async function withDocuments(versions: Versions): Promise<Versions> {
    const filled = new Map(versions);
    for (const [path, version] of versions) {
      if (!isDocumentPath(path) || version.document || !inFolder.has(path)) continue;
      const bytes = await readBytes(folder, path);
      const document = await recoverBase(path, version.sha256, bytes, onServer.get(path)?.document);
      if (!document) continue;
      const sealedEnv = sealBaseEnv(registry, document.env as Env | undefined, undefined);
      filled.set(path, { ...version, ...documentVersion(path, document), sealedEnv });
    }
    return filled;
  }
  const base = {
    ...found,
    files: await withDocuments(found.files),
    applied: await withDocuments(found.applied),
  };
  return { folder: inFolder, server: onServer, base, folderEnv, ignored };
}

/** A site's own files in the form that is compared. */
export async function versionsOfFiles(
  site: Site,
  files: Iterable<[string, FolderFile]>,
): Promise<Map<string, Version>> {
  const versions = new Map<string, Version>();
  for (const [path, file] of files) {
    const bytes = isDocumentPath(path) ? await buffer(site.folderFiles.read(file)) : undefined;
    versions.set(
      path,
      bytes ? documentVersion(path, await parseDocument(path, bytes)) : { sha256: file.sha256 },
    );
  }
  return versions;
}

async function findUnrelatedFiles(site: Site, folder: SiteFolder, base: Base): Promise<Map<string, string>> {
  const unrelated = new Map<string, string>();
  for (const path of Object.keys(folder.hashes)) {
    const kind = storedKindOf(path);
    if (!kind || (!base.isAssumed && base.files.has(path))) continue;
    const bytes = await readBytes(folder, path);
    const value = await parseJsonFile(bytes, path).catch(() => undefined);
    const settings =
      SETTINGS_FILE in folder.hashes
        ? await parseDocument(SETTINGS_FILE, await readBytes(folder, SETTINGS_FILE))
        : undefined;
    if (!kind.recognizes({ path, value, settings })) unrelated.set(path, kind.whyIgnored);
    // The file may be older than its meaning, and then it must not stop its site.
    else if (!base.files.has(path) && !kind.isDeclaredIn?.(settings)) {
      try {
        const document = await kind.parse(path, bytes);
        // A new site's file that parses is taken as ours, so a loop in it is refused.
        if (await base.wasUpgraded())
          await atSource(path, undefined, async () => kind.check?.(document, await site.config()));
      } catch (error) {
        if (!(error instanceof SourceError)) throw error;
        unrelated.set(path, `it is not in Pagehook's format (${error.reason.replace(/\.$/, '')})`);
      }
    }
  }
  return unrelated;
}

export function documentVersion(path: string, full: JsonObject): Version {
  const document = withoutEnv(path, full);
  return { sha256: sha256Of(JSON.stringify(document)), document };
}

/** Encrypts the folder's `env` for its base. An unchanged one keeps its ciphertext, so that nothing is written. */
export function sealBaseEnv(
  registry: SiteRegistry,
  env: Env | undefined,
  before: Version | undefined,
): Version['sealedEnv'] {
  const sealedEnv = before?.sealedEnv;
  if (env === undefined) return sealedEnv;
  if (sealedEnv && isDeepStrictEqual(registry.readableEnvOf({ sealedEnv }), env)) return sealedEnv;
  return registry.sealEnv(env);
}
