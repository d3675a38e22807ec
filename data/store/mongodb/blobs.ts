import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { GridFSBucket, ObjectId, type Db } from 'mongodb';
import type { Blobs } from '../contract.ts';
import { noSuchBlob } from '../failures.ts';
import { blobRangeOf } from '../tables.ts';
import { rethrow } from './errors.ts';
import { OWN_PREFIX } from './rows.ts';
import type { Watchdog } from './watchdog.ts';

export const BUCKET = `${OWN_PREFIX}blobs`;
/** Orphaned chunks that are younger than this may belong to an upload in progress on another node. */
const ABANDONED_AFTER_S = 24 * 60 * 60;

/** A blob's id is its GridFS file name. A file appears only once all of its chunks are in. */
export async function openBlobs(db: Db, { guardRead, guardWrite }: Watchdog): Promise<Blobs> {
  const bucket = new GridFSBucket(db, { bucketName: BUCKET });
  const files = db.collection(`${BUCKET}.files`);
  const chunks = db.collection(`${BUCKET}.chunks`);
  /** Files that are being written or removed, whose chunks a crash would strand. */
  const unsettled = db.collection(`${BUCKET}.unsettled`);

  async function settle(_id: ObjectId): Promise<void> {
    if (!(await files.findOne({ _id }))) await chunks.deleteMany({ files_id: _id });
    await unsettled.deleteOne({ _id });
  }

  async function removeAll(filter: object): Promise<void> {
    for (const { _id } of await files.find(filter).toArray()) {
      await unsettled.replaceOne({ _id }, {}, { upsert: true });
      await files.deleteOne({ _id });
      await settle(_id);
    }
  }

  async function put(filename: string, bytes: AsyncIterable<Uint8Array>): Promise<number> {
    const id = new ObjectId();
    await unsettled.insertOne({ _id: id });
    const upload = bucket.openUploadStreamWithId(id, filename);
    const done = finished(upload);
    done.catch(() => undefined);
    // Each write is awaited, so that no chunk is still on its way when a failed put is cleared away.
    const write = promisify(
      (piece: Buffer, callback: (error?: Error | null) => void) => void upload.write(piece, callback),
    );
    try {
      for await (const piece of bytes) await write(Buffer.from(piece.buffer, piece.byteOffset, piece.length));
      upload.end();
      await done;
    } finally {
      upload.destroy();
      await settle(id).catch(() => undefined);
    }
    await removeAll({ filename, uploadDate: { $lt: upload.gridFSFile?.uploadDate } });
    return upload.length;
  }

  async function* read(filename: string, start: number, end: number): AsyncGenerator<Buffer> {
    try {
      const file = await guardRead(() =>
        bucket.find({ filename }, { sort: { uploadDate: -1, _id: -1 }, limit: 1 }).next(),
      );
      if (!file) throw noSuchBlob(filename);
      const stop = Math.min(end + 1, file.length);
      if (start >= stop) return;
      const download = bucket.openDownloadStream(file._id, { start, end: stop });
      let missing = stop - start;
      try {
        for await (const piece of download as AsyncIterable<Buffer>) {
          missing -= piece.length;
          yield piece;
        }
      } finally {
        await download.abort();
      }
      // GridFS ends quietly when the file is removed under its reader.
      if (missing > 0) throw noSuchBlob(filename);
    } catch (error) {
      rethrow(error);
    }
  }

  const abandoned = { _id: { $lt: ObjectId.createFromTime(Date.now() / 1000 - ABANDONED_AFTER_S) } };
  for (const { _id } of await unsettled.find(abandoned).toArray()) await settle(_id);

  return {
    put: (id, bytes) => guardWrite(() => put(id, bytes)).catch(rethrow),
    read: (id, range) =>
      Readable.from(read(id, range?.start ?? 0, range?.end ?? Infinity), { objectMode: false }),
    delete: (id) => guardWrite(() => removeAll({ filename: id })).catch(rethrow),
    async sizeOf(folder) {
      const stages = [{ $match: inFolder(folder) }, { $group: { _id: null, bytes: { $sum: '$length' } } }];
      const sum = await guardRead(() => files.aggregate<{ bytes: number }>(stages).next()).catch(rethrow);
      return sum?.bytes ?? 0;
    },
    async list(folder, limit) {
      const found = await guardRead(() => bucket.find(inFolder(folder), { limit }).toArray()).catch(rethrow);
      return found.map(({ filename }) => filename);
    },
  };
}

export function inFolder(folder: string): { filename: { $gt: string; $lt: string } } {
  const [$gt, $lt] = blobRangeOf(folder);
  return { filename: { $gt, $lt } };
}
