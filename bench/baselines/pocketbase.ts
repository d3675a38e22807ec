import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { freePort } from '../../test/support/machine.ts';
import type { Post } from '../posts.ts';
import { findOrFetch } from '../programs.ts';
import { KEY, startProgram, type BenchServer } from '../servers.ts';

const run = promisify(execFile);
const ownFolder = (name: string): string => fileURLToPath(new URL(`pocketbase/${name}`, import.meta.url));

/**
 * Starts PocketBase with its defaults, including its request log. If it is not available, prints why and returns
 * undefined.
 */
export async function startPocketBase(folder: string, posts: Post[]): Promise<BenchServer | undefined> {
  const program = await findOrFetch('pocketbase');
  if (!program) return undefined;
  console.log((await run(program, ['--version'])).stdout);

  const env = { POSTS_FILE: join(folder, 'posts.json') };
  await writeFile(env.POSTS_FILE, JSON.stringify(posts));
  const flags = [`--dir=${join(folder, 'pocketbase')}`, `--migrationsDir=${ownFolder('migrations')}`];
  // Without a superuser it would open a browser.
  await run(program, ['superuser', 'upsert', 'bench@example.com', KEY, ...flags], { env });
  const args = [
    'serve',
    `--http=127.0.0.1:${await freePort()}`,
    `--hooksDir=${ownFolder('hooks')}`,
    ...flags,
  ];
  return startProgram('PocketBase', { program, args, env }, folder);
}
