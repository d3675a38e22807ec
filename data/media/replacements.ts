// A replaced file keeps its id, so all that refers to it follows. But browsers have cached its address, so pages are
// given a new one for each version: `/media/ID.v2`.
import type { Principal } from '../audit/entry.ts';
import { auditingMedia } from '../audit/media.ts';
import { cacheUntilChanged, type Cached } from '../store/cached.ts';
import type { Store, Table } from '../store/contract.ts';
import { documentsOf, type Documents } from '../store/documents.ts';
import { siteTable } from '../store/tables.ts';
import { blobIdOf, noSuchFile, withWords, type StoredMedia } from './record.ts';
import { changing, type TrashedMedia } from './trash.ts';

interface Replacement {
  _id: string;
  version: number;
  formerNames: string[];
}

interface ReplacedFiles {
  byId: ReadonlyMap<string, Replacement>;
  idsByFormerName: ReadonlyMap<string, string[]>;
}

/** The replaced files are listed in a table of their own, so that an ordinary upload evicts no cached page. */
export interface Replacements extends Cached<ReplacedFiles> {
  readonly table: Table;
  /** Exchanges the contents of a file with those of one in the trash. Doing it again undoes it. */
  swap: (id: string, trashedId: string, principal?: Principal) => Promise<void>;
}

interface Tables {
  files: Documents<StoredMedia>;
  trashed: Documents<TrashedMedia>;
}

export function createReplacements(store: Store, siteId: string, { files, trashed }: Tables): Replacements {
  const replacements = documentsOf<Replacement>(store, siteTable(siteId, 'media-replacements'));
  const cached = cacheUntilChanged(store, [replacements.table], async () => {
    const all = await replacements.list();
    const idsByFormerName = new Map<string, string[]>();
    for (const { _id, formerNames } of all) {
      for (const name of formerNames) idsByFormerName.set(name, [...(idsByFormerName.get(name) ?? []), _id]);
    }
    return { byId: new Map(all.map((replacement) => [replacement._id, replacement])), idsByFormerName };
  });

  return {
    ...cached,
    table: replacements.table,
    async swap(id, trashedId, principal) {
      const [file, other] = await Promise.all([files.get(id), trashed.get(trashedId)]);
      if (!file) throw noSuchFile(id);
      if (other?.versionOf !== id) throw noSuchFile(trashedId);
      const version = (file.version ?? 1) + 1;
      const now = new Date().toISOString();
      await store.write([
        changing(files, file, (current) => ({ ...withContentsOf(other, current), version, replaced: now })),
        changing(trashed, other, (current) => ({ ...withContentsOf(file, current), trashed: now })),
        replacements.upserting(id, (current) => ({
          _id: id,
          version,
          formerNames: [...new Set([...(current?.formerNames ?? []), file.origname])],
        })),
        ...auditingMedia(siteId, principal, 'media.replace', id),
      ]);
    },
  };
}

/** The focal point belongs to the picture, while the alt text and the caption stay with the file. */
function withContentsOf<File extends StoredMedia>(source: StoredMedia, target: File): File {
  const { origname, mediatype, size, thumbnails, focus } = source;
  const file = { ...target, origname, mediatype, size, thumbnails, focus, blobId: blobIdOf(source) };
  if (!focus) delete file.focus;
  return withWords(file);
}

export function parseVersionedId(text: string): { id: string; version: number } | undefined {
  const [, id, version] = /^([0-9a-f]{24})\.v(\d+)$/.exec(text) ?? [];
  return id === undefined ? undefined : { id, version: Number(version) };
}

/** Gives each address of a replaced file its current version. The suffix needs no escaping in any type of page. */
export function withFileVersions(text: string, { byId }: ReplacedFiles): string {
  if (byId.size === 0) return text;
  return text.replace(/\/media\/([0-9a-f]{24})(?:\.v\d+)?(?![\w-]|\.\w)/g, (address, id: string) => {
    const version = byId.get(id)?.version;
    return version === undefined ? address : `/media/${id}.v${version}`;
  });
}
