import { createTimeSlicer } from '../async/time-slices.ts';
import type { Store, StoredDocument, Table } from '../store/contract.ts';
import { recordsTable, siteIdOf, siteTable } from '../store/tables.ts';
import { TRANSIENT_TABLES } from './export-site.ts';
import { asBadArchive, BadArchive, readPieces, type SiteArchive } from './site-archive.ts';

export interface FillOptions {
  /** Whether to leave out a system table, by the name that `siteTable` is given. */
  omits?: (name: string) => boolean;
  /** Whether to leave out a blob, by its id. */
  omitsBlob?: (id: string) => boolean;
  /** Changes a document of a system table on its way. Undefined leaves it out. */
  change?: (name: string, document: StoredDocument) => StoredDocument | undefined;
  onProgress?: (filled: Filled) => void;
  signal?: AbortSignal;
}

export interface Filled {
  records: number;
  files: number;
}

/** A batch of this size holds SQLite's thread for a few milliseconds. */
const BATCH_DOCUMENTS = 250;
const BATCH_CHARACTERS = 64 * 1024;

/** Writes the tables and blobs of the site `from` in an archive into the site `to`, which must have none. */
export async function fillSite(
  store: Store,
  archive: SiteArchive,
  { from, to }: { from: string; to: string },
  { omits, omitsBlob, change, onProgress, signal }: FillOptions = {},
): Promise<Filled> {
  const filled = { records: 0, files: 0 };
  const pause = createTimeSlicer();
  // Whichever site a reference names, it is pointed into the new one, so an archive cannot reach another's files.
  const movedBlob = (id: string): string => `${to}/${id.slice(id.indexOf('/') + 1)}`;

  /** `systemName` is undefined for a table of records. */
  function targetOf(source: Table): { table: Table; systemName?: string } | undefined {
    if (siteIdOf(source) !== from) return undefined;
    const [, namespace, name] = /^(records|site)\.[^.]+\.([^\0]{1,200})$/.exec(source) ?? [];
    if (name === undefined) throw new BadArchive(`it holds the table ${source}, which is no part of a site.`);
    if (namespace === 'records') return { table: recordsTable(to, name) };
    if (TRANSIENT_TABLES.includes(name) || omits?.(name)) return undefined;
    return { table: siteTable(to, name), systemName: name };
  }

  function moved(name: string, document: StoredDocument & { blob?: unknown }): StoredDocument[] {
    const { blob } = document;
    const own = typeof blob === 'string' ? { ...document, blob: movedBlob(blob) } : document;
    const changed = change ? change(name, own) : own;
    return changed ? [changed] : [];
  }

  async function insert(source: Table, texts: string[]): Promise<void> {
    const target = targetOf(source);
    if (!target) return;
    const { table, systemName } = target;
    for (const batch of inBatches(texts)) {
      await pause();
      signal?.throwIfAborted();
      const read = batch.map((text) => parseDocument(source, text));
      const documents = systemName === undefined ? read : read.flatMap((each) => moved(systemName, each));
      if (documents.length > 0) await store.write([{ kind: 'insert', table, documents }]);
      if (systemName === undefined) filled.records += documents.length;
    }
  }

  try {
    for await (const piece of readPieces(archive.bytes)) {
      signal?.throwIfAborted();
      if (piece.kind === 'documents') await insert(piece.table, piece.texts);
      if (piece.kind === 'blob' && piece.id.startsWith(`${from}/`) && !omitsBlob?.(piece.id)) {
        await store.blobs.put(movedBlob(piece.id), piece.bytes);
        filled.files++;
      }
      onProgress?.(filled);
    }
    // Indexes come last, because building one takes a fraction of the time that updating it with each batch would.
    for (const [source, indexes] of archive.tables) {
      signal?.throwIfAborted();
      const target = targetOf(source);
      if (target) for (const index of indexes) await store.ensureIndex(target.table, index);
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw asBadArchive(error);
  }
  return filled;
}

function* inBatches(texts: string[]): Generator<string[]> {
  let batch: string[] = [];
  let characters = 0;
  for (const text of texts) {
    batch.push(text);
    characters += text.length;
    if (batch.length < BATCH_DOCUMENTS && characters < BATCH_CHARACTERS) continue;
    yield batch;
    [batch, characters] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** Matches any text that might break a rule of `StoredDocument`, so that only those are walked. */
const SUSPECT = /"\$|\\u/;

function parseDocument(table: Table, text: string): StoredDocument {
  const refuse = (problem: string): never => {
    throw new BadArchive(`its table ${table} holds a document ${problem}.`);
  };
  const checkKey = (key: string, value: unknown): unknown =>
    /^\$|\0/.test(key) ? refuse(`with the key ${JSON.stringify(key.slice(0, 100))}`) : value;
  let document: Partial<StoredDocument> | null;
  try {
    document = JSON.parse(text, SUSPECT.test(text) ? checkKey : undefined) as typeof document;
  } catch (error) {
    if (error instanceof BadArchive) throw error;
    return refuse('that is not JSON');
  }
  return typeof document?._id === 'string' ? (document as StoredDocument) : refuse('without an _id');
}
