import { isDeepStrictEqual } from 'node:util';
import { createIdSource } from '../../data/ids.ts';
import type { JsonObject } from '../../data/json.ts';
import { among, equals, everything, orderBy } from '../../data/query/tree.ts';
import type { Store, Write } from '../../data/store/contract.ts';
import { documentsOf } from '../../data/store/documents.ts';
import { siteTable } from '../../data/store/tables.ts';
import { PACKAGES_FILE } from '../../hooks/host/bundling/packages-file.ts';
import { sha256Of } from '../sites/folder-files.ts';
import type { Manifest } from './manifest.ts';

/** One version of a file. */
export interface Version {
  sha256: string;
  /** For site.json and collection definitions. Stores of earlier releases hold only the hash of the file's bytes. */
  document?: JsonObject | undefined;
  /** The `env` that the folder's site.json had, encrypted. */
  sealedEnv?: string | null | undefined;
  /** The name of the folder that it came from. */
  folder?: string | undefined;
}

export type Versions = ReadonlyMap<string, Version>;

/** The merge base: the versions that a folder and the server last agreed on. */
export interface Base {
  files: Versions;
  /** The folder has no record of a base, so `files` is what any folder applied last. */
  isAssumed: boolean;
  /** With an assumed base: the folder is just as it was at some earlier sync, so it may be an old checkout. */
  wasSeenBefore: boolean;
  /** When it was recorded, as an id that sorts among those of the site's revisions. */
  recordedAt: string | undefined;
  /** What any folder applied last. */
  applied: Versions;
  /** The one of the folder's base ids that this site knows. */
  id: string | undefined;
  /** Whether a release that kept a ledger in place of bases ever applied a folder to the site. */
  wasUpgraded(): Promise<boolean>;
  /** The writes that make `files` the folder's base, and the id for the folder to remember. */
  recording(files: Versions, applied?: Versions): Promise<{ writes: Write[]; id: string }>;
}

/** A `served` folder is one given to `--site`, which the server never writes into. A `remote` one pushes and pulls. */
export type FolderKind = 'served' | 'remote';

interface StoredBase {
  _id: string;
  /** JSON text, since paths and documents may hold any key. */
  files: string;
  fingerprint: string;
  /** Of the served folder: where it was, and the base id that it held. */
  location?: string | null;
  supersedes?: string | null;
  recordedAt?: string;
}

/** A file's entry in the table that format 1 began with. It is read until the bases that replace it are written. */
interface LedgerEntry {
  _id: string;
  applied: { sha256: string; folder: string } | null;
  served: string | null;
}

/** The oldest bases are forgotten past this size, or past MAX_KEPT. Their folders then count as fresh clones. */
const MAX_KEPT_BYTES = 32 * 1024 * 1024;
const MIN_KEPT = 20;
const MAX_KEPT = 1000;

/**
 * Bases are kept on the server, and a folder holds only their ids. So a server that was reset or restored from a
 * backup never trusts a base that it did not agree to.
 */
export async function findBase(
  store: Store,
  siteId: string,
  folder: Manifest,
  kind: FolderKind,
): Promise<Base> {
  const remoteBases = documentsOf<StoredBase>(store, siteTable(siteId, 'remote-bases'));
  const ownBases = documentsOf<StoredBase>(store, siteTable(siteId, 'own-bases'));

  const nextId = createIdSource();
  const known = await remoteBases.list({ filter: among('_id', folder.baseIds) });
  const remote = folder.baseIds.flatMap((id) => known.filter(({ _id }) => _id === id))[0];
  const [storedServed, storedApplied] = [await ownBases.get('served'), await ownBases.get('applied')];
  const ledger = storedServed && storedApplied ? undefined : await readLedger(store, siteId);
  const applied = storedApplied ? versionsOf(storedApplied) : (ledger?.applied ?? new Map<string, Version>());

  // A folder may be served as well as pushed and pulled. Its base is that of whichever happened last.
  const isServedHere = kind === 'served' || (storedServed?.location ?? null) === folder.location;
  const wasServedLast = isServedHere && (!remote || storedServed?.supersedes === remote._id);
  const served = storedServed ? versionsOf(storedServed) : ledger?.served;
  const recorded = wasServedLast ? served : remote && versionsOf(remote);

  async function wasSeenBefore(): Promise<boolean> {
    const fingerprint = fingerprintOf(Object.entries(folder.hashes));
    if (storedServed?.fingerprint === fingerprint) return true;
    return (await store.count(remoteBases.table, equals('fingerprint', fingerprint))) > 0;
  }

  async function recordingRemote(base: Omit<StoredBase, '_id'>): Promise<{ writes: Write[]; id: string }> {
    if (!wasServedLast && remote?.files === base.files) return { writes: [], id: remote._id };
    // A base is never changed, since a copy of the folder may hold its id too.
    const id = nextId();
    const skip = Math.min(MAX_KEPT, Math.max(MIN_KEPT, Math.floor(MAX_KEPT_BYTES / base.files.length)));
    const expired = await remoteBases.list({
      filter: everything,
      sort: [orderBy('_id', -1)],
      skip,
      limit: 10,
    });
    const deletions = expired.map(({ _id }) => remoteBases.deleting(_id));
    return { writes: [...deletions, remoteBases.inserting({ _id: id, ...base })], id };
  }

  // A restart should need no write, so that a server with a full disk can still serve its pages.
  const puttingIfChanged = (before: StoredBase | undefined, after: StoredBase): Write[] =>
    isDeepStrictEqual(before, after) ? [] : [ownBases.putting(after)];

  return {
    files: recorded ?? applied,
    isAssumed: recorded === undefined,
    wasSeenBefore: recorded === undefined && (await wasSeenBefore()),
    recordedAt: wasServedLast ? storedServed?.recordedAt : remote?._id,
    applied,
    id: remote?._id,
    wasUpgraded: async () => (await readLedger(store, siteId)).applied.size > 0,
    async recording(files, nextApplied) {
      const writes = nextApplied
        ? puttingIfChanged(storedApplied, { _id: 'applied', ...stored(nextApplied) })
        : [];
      if (kind === 'remote') {
        const recording = await recordingRemote(stored(files));
        return { writes: [...writes, ...recording.writes], id: recording.id };
      }
      const next = { _id: 'served', ...stored(files), supersedes: remote?._id ?? null };
      // A folder that only moved, as into a new container, is no reason to write.
      const { location: _location, recordedAt: _recordedAt, ...before } = storedServed ?? {};
      if (!isDeepStrictEqual(before, next)) {
        writes.push(ownBases.putting({ ...next, location: folder.location ?? null, recordedAt: nextId() }));
      }
      return { writes, id: next._id };
    },
  };
}

async function readLedger(
  store: Store,
  siteId: string,
): Promise<{ applied: Versions; served: Versions | undefined }> {
  const entries = await documentsOf<LedgerEntry>(store, siteTable(siteId, 'applied-files')).list();
  const served = entries.flatMap(({ _id, served: sha256 }) => (sha256 ? [[_id, { sha256 }] as const] : []));
  return {
    applied: new Map(entries.flatMap(({ _id, applied }) => (applied ? [[_id, applied] as const] : []))),
    served: served.length > 0 ? new Map(served) : undefined,
  };
}

function versionsOf({ files }: StoredBase): Versions {
  return new Map(JSON.parse(files) as [string, Version][]);
}

function stored(files: Versions): Pick<StoredBase, 'files' | 'fingerprint'> {
  const entries = [...files].sort(([one], [other]) => (one < other ? -1 : 1));
  const fingerprint = fingerprintOf(entries.map(([path, { sha256 }]) => [path, sha256]));
  return { files: JSON.stringify(entries), fingerprint };
}

/** Covers the files that are the same, byte for byte, in every checkout of one commit. */
function fingerprintOf(hashes: [path: string, sha256: string][]): string {
  const covered = hashes.filter(([path]) => /^(pages|hooks|public)\//.test(path) && path !== PACKAGES_FILE);
  return sha256Of(
    covered
      .map((pair) => pair.join(' '))
      .sort()
      .join('\n'),
  );
}
