import { copyFile, mkdir } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** The files of the ALTCHA widget that a form's challenge needs. This build of it has no styles and no workers inside. */
const FILES = {
  'widget.js': 'altcha.min.js',
  'worker.js': '../workers/pbkdf2.js',
  'LICENSE.txt': '../../LICENSE.txt',
};

export async function copyChallengeWidget(): Promise<void> {
  const folder = dirname(createRequire(import.meta.url).resolve('altcha/external'));
  await mkdir('dist/challenge', { recursive: true });
  for (const [name, source] of Object.entries(FILES))
    await copyFile(join(folder, source), `dist/challenge/${name}`);
}
