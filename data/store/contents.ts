import type { StoreLocation } from './open.ts';
import type { Piece } from './piece.ts';

/**
 * Streams a store as it was at one moment, without holding up the servers that use it. With `siteId`, it gives only
 * that site's tables and blobs, and the list of sites.
 */
export async function* readContents({ data, db }: StoreLocation, siteId?: string): AsyncGenerator<Piece> {
  if (db === undefined) yield* (await import('./sqlite/snapshot.ts')).readSnapshot(data, siteId);
  else yield* (await import('./mongodb/snapshot.ts')).readSnapshot(db, siteId);
}

/**
 * Replaces a store's contents with `pieces`. They are staged until the last has arrived, so a failure leaves the store
 * as it was. Unless `force` is set, a store that is not empty is refused.
 */
export async function replaceContents(
  { data, db }: StoreLocation,
  pieces: AsyncIterable<Piece>,
  force: boolean,
): Promise<void> {
  if (db === undefined) await (await import('./sqlite/replace.ts')).replaceStore(data, pieces, force);
  else await (await import('./mongodb/replace.ts')).replaceStore(db, pieces, force);
}
