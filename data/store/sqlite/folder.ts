import { accessSync, chmodSync, constants, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { messageOf } from '../../errors.ts';
import { lockFolder } from './lock.ts';

export function fileIn(dataFolder: string): string {
  return resolve(dataFolder, 'pagehook.db');
}

/**
 * Creates the private data folder if need be. With `exclusive` it locks the folder, and returns a function that unlocks
 * it.
 */
export function enterFolder(dataFolder: string, exclusive: boolean): () => void {
  try {
    mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
    accessSync(dataFolder, constants.W_OK);
    keepPrivate(dataFolder);
    return exclusive ? lockFolder(dataFolder) : () => undefined;
  } catch (error) {
    throw cannotOpen(dataFolder, error);
  }
}

function keepPrivate(dataFolder: string): void {
  try {
    chmodSync(dataFolder, 0o700);
  } catch (error) {
    // A volume that belongs to someone else, as in a container, is theirs to guard.
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') throw error;
  }
}

export function cannotOpen(dataFolder: string, cause: unknown): Error {
  const isUnwritable = /^(EACCES|EPERM|EROFS)$/.test((cause as NodeJS.ErrnoException).code ?? '');
  const reason = isUnwritable
    ? `its folder is not writable (${messageOf(cause)}). Choose another with --data.`
    : messageOf(cause);
  return new Error(`Cannot open the store ${fileIn(dataFolder)}: ${reason}`, { cause });
}
