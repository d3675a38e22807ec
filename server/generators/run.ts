import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { messageOf, SourceError } from '../../data/errors.ts';
import { ignoreMissing } from '../../data/io/ignore-missing.ts';
import { isGenerated } from './built-in.ts';
import { isOutside, pathFrom } from './context.ts';
import type { LoadedGenerator, Outputs, SiteParts, Supervision } from './generator.ts';

export interface Environment extends Supervision {
  /** The site folder's real path. */
  root: string;
  readSite: () => Promise<SiteParts>;
  /** Is told of each output, whether or not it has changed, before it is written. */
  onOutput?: (path: string, content: Buffer) => void;
}

/** Runs a generator and writes its outputs. A failure is reported, and resolves to false. */
export async function runGenerator(
  generator: LoadedGenerator,
  trigger: Pagehook.GeneratorContext['trigger'],
  environment: Environment,
): Promise<boolean> {
  const { root, report, signal, readSite } = environment;
  const { name, code } = generator;
  try {
    signal.throwIfAborted();
    const outputs = await generator.run({ cwd: root, trigger, site: await readSite() }, { report, signal });
    for (const { path, location, content } of await changedOutputs(generator, outputs, environment)) {
      await replaceFile(location, content);
      report.info(`${name}: wrote ${path}`);
    }
    return true;
  } catch (error) {
    const place = error instanceof SourceError ? '' : `${code ? `${code.file}:${code.line}` : name}: `;
    if (!signal.aborted) report.error(place + messageOf(error));
    return false;
  }
}

/** Checks every output before any is written. */
async function changedOutputs(
  { code }: LoadedGenerator,
  outputs: Outputs,
  { root, onOutput }: Environment,
): Promise<{ path: string; location: string; content: Buffer }[]> {
  const changed = [];
  for (const [path, given] of outputs) {
    const location = await withLinksResolved(join(root, path));
    if (isOutside(pathFrom(root, location))) {
      throw new Error(`${path} is not written, because a link leads it out of the site folder.`);
    }
    if ((await stat(location).catch(ignoreMissing))?.isDirectory()) {
      throw new Error(`${path} is not written, because it is a folder.`);
    }
    const content = Buffer.from(given);
    const present = await readFile(location).catch(ignoreMissing);
    if (!code && present && !isGenerated(present)) {
      throw new Error(`${path} was not written by Pagehook, so it is left as it is. Rename or remove it.`);
    }
    onOutput?.(path, content);
    if (!present?.equals(content)) changed.push({ path, location, content });
  }
  return changed;
}

/** A link that leads nowhere stays as it is in the path: the file replaces it, and is not written through it. */
async function withLinksResolved(location: string): Promise<string> {
  if (existsSync(location)) return realpath(location);
  return join(await withLinksResolved(dirname(location)), basename(location));
}

/** A server that watches the folder ignores the hidden file, and so never applies half of an output. */
async function replaceFile(location: string, content: Buffer): Promise<void> {
  const temporary = join(dirname(location), `.pagehook-${randomUUID()}.tmp`);
  const mode = (await stat(location).catch(ignoreMissing))?.mode;
  await mkdir(dirname(location), { recursive: true });
  try {
    await writeFile(temporary, content, { mode });
    await rename(temporary, location);
  } finally {
    await rm(temporary, { force: true });
  }
}
