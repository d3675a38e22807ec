import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { limitError } from '../../limits.ts';
import type { ByteSource } from '../../io/spool.ts';
import type { ImportFile } from '../table.ts';

/** Paths are in lower case. */
export interface Zip {
  has: (path: string) => boolean;
  /** Refuses an entry whose uncompressed size exceeds the limit, such as a zip bomb. */
  read: (path: string, limit: 'importBytes' | 'uploadBytes') => AsyncGenerator<Buffer>;
}

const MAX_ENTRIES = 20_000;

class SourceReader extends yauzl.RandomAccessReader {
  readonly #source: ByteSource;

  constructor(source: ByteSource) {
    super();
    this.#source = source;
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(this.#source.read(start, end), { objectMode: false });
  }
}

/** Reads the zip's central directory, so that the order of its entries does not matter. */
export async function openZip({ name, bytes, limits }: ImportFile): Promise<Zip> {
  const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(bytes), bytes.size, {
    autoClose: false,
  });
  if (zip.entryCount > MAX_ENTRIES) throw new Error(`it has over ${MAX_ENTRIES} parts`);
  const entries = new Map<string, yauzl.Entry>();
  for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);

  return {
    has: (path) => entries.has(path),
    async *read(path, limit) {
      const entry = entries.get(path);
      if (!entry) throw new Error(`it has no ${path}`);
      // The library stops at the size that is declared, so the declaration can be trusted.
      if (entry.uncompressedSize > limits[limit]) throw limitError(413, `${path} in ${name}`, limit, limits);
      let checksum = 0;
      for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error(`${path} is damaged`);
    },
  };
}
