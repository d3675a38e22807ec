import { createRequire } from 'node:module';
import { AppError } from '../errors.ts';
import { createWorkers, type TaskOptions } from '../threads/workers.ts';
import type { Resized } from './encode.ts';
import type { HeicTasks } from './heic-thread.ts';

/** sharp reads a HEIC file's header, but has no decoder for it. Ours is an optional dependency. */
export function requireHeicDecoder(name: string): void {
  try {
    createRequire(import.meta.url).resolve('heic-decode');
  } catch (cause) {
    const reason = 'it is a HEIC photo, and the optional package heic-decode is not installed';
    throw new AppError(422, `"${name}" cannot be resized: ${reason}. Upload it as a JPEG.`, { cause });
  }
}

/** Each photo gets a thread of its own, because WebAssembly frees its memory only when its thread ends. */
export async function resizeHeic(
  input: Parameters<HeicTasks['resize']>[0],
  options: TaskOptions,
): Promise<Resized> {
  const workers = createWorkers<HeicTasks>({ entry: '#dist/heic-thread.js', heapMb: 64, threads: 1 });
  return workers.run('resize', input, options).finally(workers.close);
}
