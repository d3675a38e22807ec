import { Writable } from 'node:stream';
import { createTimeSlicer } from '../async/time-slices.ts';
import { openSpool, type Spool } from '../io/spool.ts';
import type { SiteEntry } from '../sites/site-entry.ts';
import { readContents } from '../store/contents.ts';
import type { StoreLocation } from '../store/open.ts';
import type { Piece } from '../store/piece.ts';
import { serverTable, siteTable } from '../store/tables.ts';
import { writeArchive } from './archive.ts';
import { retryingLostSnapshots } from './back-up.ts';

interface Options {
  /** Changes the site's settings on their way into the archive. */
  changeEntry?: (entry: SiteEntry) => Promise<SiteEntry>;
  signal?: AbortSignal;
}

/** The system tables that stay behind: sessions and signing keys, live events, and the leases of this server's nodes. */
export const TRANSIENT_TABLES: readonly string[] = ['expiring', 'broadcasts', 'run-queues'];

/**
 * Writes one site, as it was at one moment, into a temporary archive that the caller must close. The snapshot thus ends
 * before a slow reader begins. The archive is a backup that holds only that site.
 */
export function exportSite(location: StoreLocation, siteId: string, options: Options = {}): Promise<Spool> {
  return retryingLostSnapshots(async () => {
    const spool = await openSpool();
    const destination = new Writable({
      write: (chunk: Buffer, _encoding, done) => void spool.append(chunk).then(() => done(), done),
    });
    try {
      await writeArchive(piecesOfSite(location, siteId, options), destination);
      return spool;
    } catch (error) {
      await spool.close();
      throw error;
    }
  });
}

async function* piecesOfSite(
  location: StoreLocation,
  siteId: string,
  { changeEntry, signal }: Options,
): AsyncGenerator<Piece> {
  const transient = TRANSIENT_TABLES.map((name) => siteTable(siteId, name));
  const pause = createTimeSlicer();
  for await (const piece of readContents(location, siteId)) {
    await pause();
    signal?.throwIfAborted();
    if (piece.kind === 'format' || piece.kind === 'blob') yield piece;
    else if (piece.table !== serverTable('sites')) {
      if (!transient.includes(piece.table)) yield piece;
    } else if (piece.kind === 'documents') {
      const entry = piece.texts
        .map((text) => JSON.parse(text) as SiteEntry)
        .find(({ _id }) => _id === siteId);
      if (entry) yield { ...piece, texts: [JSON.stringify((await changeEntry?.(entry)) ?? entry)] };
    }
  }
}
