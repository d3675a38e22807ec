import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../data/errors.ts';
import { rememberBase } from '../site-folder/checkout.ts';
import type { Applied } from '../site-folder/apply.ts';
import { readSiteFolder } from '../site-folder/read.ts';
import { counted } from './remote.ts';
import { printOutcome, sendFolder, type SyncFlags } from './sync.ts';

export async function push(root: string, flags: SyncFlags): Promise<void> {
  if (await isBareProject(root)) {
    console.error(
      `warning: package.json: This is a codehooks.io project, whose code runs only from hooks/. Copy it to hooks/ in a new folder, and push that.`,
    );
  }
  const folder = await readSiteFolder(root);
  const report = await sendFolder<Applied>('push', folder, flags);
  const { site, changed, removed, warnings } = report;
  for (const warning of warnings) console.error(`warning: ${warning}`);
  if (flags.dryRun) return (await import('./dry-run.ts')).printDryRun('push', folder, report, flags);

  // The push is live by now, and a read-only checkout must not make it look failed.
  await rememberBase(root, report).catch((error: unknown) => {
    console.error(`warning: The folder could not record this push: ${messageOf(error)}`);
  });
  for (const path of changed) console.log(`  applied  ${path}`);
  for (const path of removed) console.log(`  removed  ${path}`);
  printOutcome('push', report);
  const count = changed.length + removed.length;
  console.log(
    count === 0
      ? `The site "${site}" is up to date.`
      : `Pushed ${counted(count, 'change')} to the site "${site}".`,
  );
}

async function isBareProject(root: string): Promise<boolean> {
  if (existsSync(join(root, 'hooks'))) return false;
  const project = await readFile(join(root, 'package.json'), 'utf8').catch(() => '');
  return project.includes('"codehooks-js"');
}
