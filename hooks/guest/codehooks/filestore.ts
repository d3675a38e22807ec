import { Blob } from 'node:buffer';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { MAX_FILE_MB, type StoredFile } from '../../protocol/codehooks-calls.ts';
import { expectType } from '../errors.ts';
import { bytesOf } from '../native/http/response-writer.ts';
import type { Runtime } from '../runtime.ts';

/** With `source` a path is below hooks/, and otherwise in the site's own file store. */
type Options = { source?: boolean } | undefined;

interface Filestore {
  getFileStream: (path: string, options?: Options) => Promise<Readable>;
  readFileAsBuffer: (path: string, options?: Options) => Promise<Buffer>;
  readFile: (path: string, options?: Options) => Promise<string>;
  saveFile: (path: string, content: unknown) => Promise<StoredFile>;
  deleteFile: (path: string) => Promise<{ path: string }>;
  list: (folder?: string) => Promise<(StoredFile & { name: string })[]>;
}

/** What the package's `filestore`, static files and views are built on. */
export function createFilestore({ ask, tasks }: Runtime): Filestore {
  async function partOf(
    path: string,
    start: number,
    options: Options,
  ): Promise<{ base64: string; next?: number }> {
    const part = await (options?.source ? ask('sources.get', { path }) : ask('files.get', { path, start }));
    if (part === null) throw missing(path);
    return typeof part === 'string' ? { base64: part } : part;
  }

  const getFileStream: Filestore['getFileStream'] = async (given, options) => {
    const path = pathOf(given);
    const task = tasks.current();
    let part = await partOf(path, 0, options);
    async function* parts(): AsyncGenerator<Buffer> {
      yield Buffer.from(part.base64, 'base64');
      while (part.next !== undefined) {
        await task?.pace?.();
        part = await partOf(path, part.next, options);
        yield Buffer.from(part.base64, 'base64');
      }
    }
    return Readable.from(parts(), { objectMode: false });
  };
  const readFileAsBuffer: Filestore['readFileAsBuffer'] = async (path, options) =>
    buffer(await getFileStream(path, options));

  return {
    getFileStream,
    readFileAsBuffer,
    readFile: async (path, options) => new TextDecoder().decode(await readFileAsBuffer(path, options)),
    saveFile: async (path, content) =>
      ask('files.save', { path: pathOf(path), base64: (await contentOf(path, content)).toString('base64') }),
    async deleteFile(given) {
      const path = pathOf(given);
      if (!(await ask('files.delete', { path }))) throw missing(path);
      return { path };
    },
    async list(folder = '/') {
      const files = await ask('files.list', { prefix: pathOf(`${folder}/`) });
      return files.map((file) => ({ ...file, name: posix.basename(file.path) }));
    },
  };
}

function pathOf(given: unknown): string {
  expectType(given, 'string', "A file's path");
  return posix.join('/', given).normalize();
}

function missing(path: string): Error {
  return Object.assign(new Error(`There is no file "${path}".`), { code: 'ENOENT', status: 404 });
}

async function contentOf(path: string, given: unknown): Promise<Buffer> {
  const content = given instanceof Blob ? given.stream() : given;
  const whole = typeof content === 'string' ? Buffer.from(content) : bytesOf(content);
  if (!whole && !(Symbol.asyncIterator in Object(content))) {
    throw new TypeError(`The content of "${path}" must be text, bytes or a stream.`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of whole ? [whole] : (content as AsyncIterable<Uint8Array>)) {
    chunks.push(Buffer.from(chunk));
    size += Buffer.byteLength(chunk);
    if (size > MAX_FILE_MB * 2 ** 20) {
      const error = new Error(`The file "${path}" exceeds the limit of ${MAX_FILE_MB} MB.`);
      throw Object.assign(error, { name: 'LimitError', status: 413 });
    }
  }
  return Buffer.concat(chunks);
}
