import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import * as z from 'zod';
import { createTimeSlicer } from '../async/time-slices.ts';
import { AppError, messageOf } from '../errors.ts';
import type { ByteSource } from '../io/spool.ts';
import type { SiteEntry } from '../sites/site-entry.ts';
import type { Index, Table } from '../store/contract.ts';
import type { Piece } from '../store/piece.ts';
import { serverTable } from '../store/tables.ts';
import { readArchive } from './archive.ts';
import { isWhole, NOT_WHOLE } from './checksum.ts';

/** An export or a full backup that has been read through once, to take one site out of it. */
export interface SiteArchive {
  bytes: ByteSource;
  /** Only `_id` and `name` have been checked. */
  sites: SiteEntry[];
  /** Every table that it holds, with its indexes. */
  tables: Map<Table, Index[]>;
}

/** Its message continues a sentence that names the archive. */
export class BadArchive extends Error {}

/** Room for the largest record, and for those that share its entry. */
const MAX_ENTRY_BYTES = 32 * 1024 * 1024;
/** Of the list of sites, and the names and indexes of the tables, which are all held in memory. */
const MAX_OUTLINE_CHARACTERS = 16 * 1024 * 1024;
/** As many as MongoDB allows. */
const MAX_INDEXES = 64;

const entrySchema = z.looseObject({ _id: z.string().regex(/^[\w-]+$/), name: z.string() });
const keySchema = z.object({
  path: z.array(z.string().regex(/^(?!\$)[^\0.]+$/)).min(1),
  direction: z.literal([1, -1]),
});
const indexesSchema = z.array(z.object({ keys: z.array(keySchema).min(1).max(32) })).max(MAX_INDEXES);

/** Verifies an archive, and finds its sites. `format` is that of the store that is to receive one. */
export async function openSiteArchive(bytes: ByteSource, format: number): Promise<SiteArchive> {
  if (!(await isWhole(bytes))) throw new BadArchive(NOT_WHOLE);
  const archive: SiteArchive = { bytes, sites: [], tables: new Map() };
  let outline = 0;
  try {
    for await (const piece of readPieces(bytes)) {
      if (piece.kind === 'blob') continue;
      if (piece.kind !== 'format') outline += note(archive, piece);
      if (outline > MAX_OUTLINE_CHARACTERS) throw new BadArchive('it holds too many sites or tables.');
      if (piece.kind === 'format' && piece.format !== format)
        throw new BadArchive(
          `its format is ${piece.format}. Restore it into an empty store, which migrates it, and export the site from there.`,
        );
    }
  } catch (error) {
    throw asBadArchive(error);
  }
  return archive;
}

/** Returns about how many characters that has added. */
function note({ sites, tables }: SiteArchive, piece: Extract<Piece, { table: Table }>): number {
  const { table } = piece;
  if (piece.kind === 'indexes') {
    const indexes = indexesSchema.safeParse(piece.indexes).data;
    if (!indexes) throw new BadArchive(`the indexes of its table ${table} are not valid.`);
    tables.set(table, indexes);
    return table.length + JSON.stringify(indexes).length;
  }
  if (table === serverTable('sites')) {
    for (const text of piece.texts) {
      const entry = entrySchema.safeParse(JSON.parse(text)).data;
      if (!entry) throw new BadArchive('its list of sites is not valid.');
      sites.push(entry as unknown as SiteEntry);
    }
    return piece.texts.join('').length;
  }
  if (tables.has(table)) return 0;
  tables.set(table, []);
  return table.length;
}

/** As `readArchive`, in time slices, and a blob may be left unread. */
export async function* readPieces(bytes: ByteSource): AsyncGenerator<Piece> {
  const source = Readable.from(bytes.read(), { objectMode: false });
  const pause = createTimeSlicer();
  try {
    for await (const piece of readArchive(source, MAX_ENTRY_BYTES)) {
      await pause();
      if (piece.kind !== 'blob') {
        yield piece;
        continue;
      }
      const blob = Readable.from(piece.bytes, { objectMode: false });
      yield { ...piece, bytes: blob };
      await finished(blob.resume());
    }
  } finally {
    source.destroy();
  }
}

/** A failure of the server's own, such as a full disk, stays what it is. */
export function asBadArchive(error: unknown): Error {
  if (error instanceof BadArchive || (error instanceof AppError && error.status >= 500)) return error;
  return new BadArchive(messageOf(error).replace(/\.?$/, '.'), { cause: error });
}
