import { randomUUID } from 'node:crypto';
import { open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AppError } from '../errors.ts';

/** Small enough that whoever parses one chunk holds the event loop for a few milliseconds at most. */
const CHUNK_BYTES = 32 * 1024;

/** Bytes that can be read repeatedly, from any offset. `end` is exclusive. */
export interface ByteSource {
  readonly size: number;
  read(start?: number, end?: number): AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** A temporary file, for data that is too large to hold in memory and must be read twice. */
export interface Spool extends ByteSource {
  append(bytes: Uint8Array | string): Promise<void>;
  close(): Promise<void>;
}

export async function withSpool<T>(use: (spool: Spool) => Promise<T>): Promise<T> {
  const spool = await openSpool();
  try {
    return await use(spool);
  } finally {
    await spool.close();
  }
}

export async function openSpool(): Promise<Spool> {
  const path = join(tmpdir(), `pagehook-${randomUUID()}`);
  const file = await open(path, 'ax+', 0o600).catch(refuse);
  // The file is unlinked at once, so it disappears when the process ends, even in a crash.
  await unlink(path);
  let size = 0;

  return {
    get size() {
      return size;
    },
    async append(bytes) {
      await file.appendFile(bytes).catch(refuse);
      size += Buffer.byteLength(bytes);
    },
    async *read(start = 0, end = size) {
      for (let at = start; at < Math.min(end, size); at += CHUNK_BYTES) {
        const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - at));
        const { bytesRead } = await file.read(chunk, 0, chunk.length, at);
        yield chunk.subarray(0, bytesRead);
      }
    },
    close: () => file.close(),
  };
}

function refuse(cause: unknown): never {
  const { code = 'unknown' } = cause as NodeJS.ErrnoException;
  throw new AppError(507, `The server cannot write to its folder for temporary files (${code}).`, { cause });
}

export function sourceOf(bytes: Buffer): ByteSource {
  return {
    size: bytes.length,
    *read(start = 0, end = bytes.length) {
      for (let at = start; at < Math.min(end, bytes.length); at += CHUNK_BYTES) {
        yield bytes.subarray(at, Math.min(end, at + CHUNK_BYTES));
      }
    },
  };
}

/** The lines of a spool that was written as lines of UTF-8, in non-empty batches. */
export async function* linesOf(source: ByteSource): AsyncGenerator<string[]> {
  let unfinished: Buffer[] = [];
  for await (const chunk of source.read()) {
    const end = chunk.lastIndexOf('\n');
    if (end >= 0) {
      yield Buffer.concat([...unfinished, chunk.subarray(0, end)])
        .toString()
        .split('\n');
      unfinished = [];
    }
    unfinished.push(chunk.subarray(end + 1));
  }
}

/** Collects bytes in memory, and moves them to a spool whenever they exceed 1 MB. */
export interface ByteBuffer {
  readonly size: number;
  append(bytes: Buffer): Promise<void>;
  load(): Promise<Buffer>;
}

const MAX_BYTES_IN_MEMORY = 1024 * 1024;

export async function withByteBuffer<T>(use: (buffer: ByteBuffer) => Promise<T>): Promise<T> {
  const unwritten: Buffer[] = [];
  let spool: Spool | undefined;
  let size = 0;
  try {
    return await use({
      get size() {
        return size;
      },
      async append(bytes) {
        unwritten.push(bytes);
        size += bytes.length;
        // Each chunk costs memory of its own, so a body that is sent byte by byte is joined as it comes.
        if (unwritten.length > 1024) unwritten.push(Buffer.concat(unwritten.splice(0)));
        if (size - (spool?.size ?? 0) <= MAX_BYTES_IN_MEMORY) return;
        spool ??= await openSpool();
        await spool.append(Buffer.concat(unwritten.splice(0)));
      },
      async load() {
        const whole = Buffer.allocUnsafe(size);
        let at = 0;
        for await (const chunk of spool?.read() ?? []) at += chunk.copy(whole, at);
        for (const chunk of unwritten) at += chunk.copy(whole, at);
        return whole;
      },
    });
  } finally {
    await spool?.close();
  }
}
