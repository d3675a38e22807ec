import { open, rename } from 'node:fs/promises';
import { dirname } from 'node:path';

/** A rename survives a power cut only once its folder has been synced. */
export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  // Windows cannot open a folder.
  if (process.platform === 'win32') return;
  const folder = await open(dirname(to));
  await folder.sync().finally(() => folder.close());
}
