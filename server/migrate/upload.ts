import { openText } from '../../data/import/formats/encoding.ts';
import { listZip } from '../../data/import/formats/zip.ts';
import { AppError, messageOf, SourceError } from '../../data/errors.ts';
import { openSpool, sourceOf, type ByteSource } from '../../data/io/spool.ts';
import { limitError, type Limits } from '../../data/limits.ts';
import { isClutterName } from '../site-folder/clutter.ts';

export interface SentFile {
  name: string;
  bytes: ByteSource;
}

/** One file, or the files of a zip. Nothing is unpacked by name, so no path in it can reach the server's disk. */
export interface Upload {
  name: string;
  isFolder: boolean;
  /** The one folder that held all of a zip's files, which `files` leaves out of their paths. Empty if there was none. */
  top: string;
  files: ReadonlyMap<string, Pick<ByteSource, 'size' | 'read'>>;
  limits: Limits;
  /** Lends a file's text, as chunks that can be read more than once. */
  withText<T>(path: string, use: (chunks: () => AsyncIterable<string>) => AsyncIterable<T>): AsyncIterable<T>;
  /** Reads a file of up to `recordBytes`. Its lines end in LF. */
  readText(path: string): Promise<string>;
}

const MAX_FILES = 200_000;

export async function openUpload(sent: SentFile, limits: Limits, encoding?: string): Promise<Upload> {
  const isFolder = (await openingOf(sent.bytes)).toString('latin1').startsWith('PK');
  const { top, files } = isFolder
    ? await openFolder(sent, limits)
    : { top: '', files: new Map([[sent.name, sent.bytes]]) };

  async function* bytesOf(path: string): AsyncGenerator<Buffer> {
    try {
      yield* files.get(path)?.read() ?? [];
    } catch (error) {
      throw new SourceError(path, undefined, `It cannot be read from ${sent.name}: ${messageOf(error)}.`);
    }
  }

  async function decode(name: string, bytes: ByteSource): Promise<() => AsyncIterable<string>> {
    const opening = await openingOf(bytes);
    if (opening.toString('hex', 0, 2) === '1f8b')
      throw new SourceError(name, undefined, 'This file is compressed with gzip. Unpack it first.');
    const [, declared] =
      /^\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)/i.exec(opening.toString('latin1')) ?? [];
    const options = { encoding: encoding ?? declared };
    return (await openText({ name, bytes, options }, opening, 'This is not a text file.')).chunks;
  }

  return {
    ...{ name: sent.name, isFolder, top, files, limits },
    async *withText(path, use) {
      const spool = isFolder ? await openSpool() : undefined;
      try {
        if (spool) for await (const chunk of bytesOf(path)) await spool.append(chunk);
        yield* use(await decode(path, spool ?? sent.bytes));
      } finally {
        await spool?.close();
      }
    },
    async readText(path) {
      const file = files.get(path);
      if (file && file.size > limits.recordBytes)
        throw new SourceError(path, undefined, limitError(413, 'The file', 'recordBytes', limits).message);
      const bytes: Buffer[] = [];
      for await (const chunk of bytesOf(path)) bytes.push(chunk);
      let text = '';
      for await (const chunk of (await decode(path, sourceOf(Buffer.concat(bytes))))()) text += chunk;
      return text.replace(/\r\n?/g, '\n');
    },
  };
}

async function openFolder({ name, bytes }: SentFile, limits: Limits): Promise<Pick<Upload, 'top' | 'files'>> {
  const listed = await listZip(bytes, MAX_FILES).catch((error: unknown) => {
    throw new AppError(422, `${name} cannot be read as a zip: ${messageOf(error).replace(/\.$/, '')}.`);
  });
  const kept = listed.filter(({ path }) => !path.endsWith('/') && !path.split('/').some(isClutterName));
  if (kept.reduce((sum, { size }) => sum + size, 0) > limits.importBytes)
    throw limitError(413, `The content of ${name}`, 'importBytes', limits);
  const [first = ''] = kept[0]?.path.split('/') ?? [];
  const top = kept.every(({ path }) => path.startsWith(`${first}/`)) ? first : '';
  return {
    top,
    files: new Map(kept.map((file) => [file.path.slice(top ? top.length + 1 : 0).normalize(), file])),
  };
}

async function openingOf(bytes: ByteSource): Promise<Buffer> {
  for await (const chunk of bytes.read(0, 1024)) return chunk;
  return Buffer.alloc(0);
}
