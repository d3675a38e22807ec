import { setMaxListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { createSiteReader, isSiteFolder } from '../generators/describe-site.ts';
import { GENERATORS_FOLDER, type Report } from '../generators/generator.ts';
import { loadGenerators } from '../generators/load.ts';
import { runGenerator } from '../generators/run.ts';
import { counted } from './remote.ts';
import { untilSignal } from './signals.ts';

/** `pagehook generate` */
export async function generate(folder: string, flags: { watch?: boolean }): Promise<void> {
  if (!isSiteFolder(folder) && !existsSync(join(folder, GENERATORS_FOLDER)))
    throw new Error(`${folder === '.' ? 'This' : folder} is not a site folder.`);
  const report: Report = { info: console.log, warn: console.error, error: console.error };
  if (!flags.watch) return generateOnce(await realpath(folder), report);

  const { watchGenerators } = await import('../generators/watch.ts');
  const { started, close } = watchGenerators(folder, { report, isAskedFor: true });
  console.log(`Watching ${folder}. Press Ctrl-C to stop.`);
  await untilSignal();
  await close();
  await started;
}

/** They run one at a time, so that each can read what those before it wrote. */
async function generateOnce(root: string, report: Report): Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  setMaxListeners(0, signal);
  void untilSignal().then(() => stopping.abort());

  const { generators, broken } = await loadGenerators(root, { report, signal, isAskedFor: true });
  const environment = { root, report, signal, readSite: createSiteReader(root) };
  let [ran, failed] = [0, broken];
  for (const generator of generators) {
    const type = (['manual', 'build'] as const).find((each) => generator.runOn.includes(each));
    if (!type) continue;
    if (await runGenerator(generator, { type, changedFiles: [] }, environment)) ran++;
    else failed++;
  }
  if (signal.aborted) throw new Error('The generators were stopped before they had finished.');
  if (failed > 0) throw new Error(`${counted(failed, 'generator')} failed.`);
  console.log(`Ran ${counted(ran, 'generator')}.`);
}
