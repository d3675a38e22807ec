import { isUtf8 } from 'node:buffer';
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

/** What reading a file takes. A whole entry needs several times the memory, which counts in a zip of many files. */
type Header = Pick<
  yauzl.Entry,
  'relativeOffsetOfLocalHeader' | 'compressedSize' | 'compressionMethod' | 'generalPurposeBitFlag' | 'crc32'
>;

class ZippedFile {
  readonly path: string;
  /** The library stops at the size that is declared, so the declaration can be trusted. */
  readonly size: number;
  readonly #zip: yauzl.ZipFile;
  readonly #header: Header;

  constructor(zip: yauzl.ZipFile, entry: yauzl.Entry) {
    // macOS and Linux write names in UTF-8 without saying so.
    this.path = isUtf8(entry.fileNameRaw)
      ? entry.fileNameRaw.toString().replaceAll('\\', '/')
      : entry.fileName;
    this.size = entry.uncompressedSize;
    this.#zip = zip;
    const { relativeOffsetOfLocalHeader, compressedSize, compressionMethod, generalPurposeBitFlag, crc32 } =
      entry;
    this.#header = {
      relativeOffsetOfLocalHeader,
      compressedSize,
      compressionMethod,
      generalPurposeBitFlag,
      crc32,
    };
  }

  async *read(): AsyncGenerator<Buffer> {
    const entry = Object.assign(new yauzl.Entry(), this.#header, { uncompressedSize: this.size });
    let checksum = 0;
    for await (const chunk of (await this.#zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error(`${this.path} is damaged`);
  }
}

/** Reads the zip's central directory, so that the order of its entries does not matter. */
export async function listZip(bytes: ByteSource, maxEntries: number): Promise<ZippedFile[]> {
  const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(bytes), bytes.size, {
    autoClose: false,
  });
  if (zip.entryCount > maxEntries) throw new Error(`it has over ${maxEntries} parts`);
  const files: ZippedFile[] = [];
  for await (const entry of zip.eachEntry()) files.push(new ZippedFile(zip, entry));
  return files;
}

export async function openZip({ name, bytes, limits }: ImportFile): Promise<Zip> {
  const files = new Map((await listZip(bytes, MAX_ENTRIES)).map((file) => [file.path.toLowerCase(), file]));
  return {
    has: (path) => files.has(path),
    async *read(path, limit) {
      const file = files.get(path);
      if (!file) throw new Error(`it has no ${path}`);
      if (file.size > limits[limit]) throw limitError(413, `${path} in ${name}`, limit, limits);
      yield* file.read();
    },
  };
}
