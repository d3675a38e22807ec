import { importedPackages, type Sources } from '../../hooks/host/bundle.ts';
import { PACKAGES_FILE, specifiersIn } from '../../hooks/host/bundling/packages-file.ts';
import type { PlannedCode } from '../../hooks/host/site-hooks.ts';
import type { SiteEdit } from '../sites/editor.ts';
import { plainFile } from '../sites/folder-files.ts';
import { readBytes } from './manifest.ts';
import type { Planning } from './edit-context.ts';

interface HooksEdit extends SiteEdit {
  /** Undefined if the code stays as it is. */
  code: PlannedCode | undefined;
}

export async function planHooks(planning: Planning): Promise<HooksEdit> {
  const { site, config, below } = planning;
  const { saved, removed } = below('hooks/');
  const save = new Map<string, Buffer>();
  for (const path of saved) save.set(path, await readBytes(planning, path));

  // A fresh checkout has no node_modules, and its code runs on the packages that were stored before.
  const isKept =
    removed.includes(PACKAGES_FILE) && (await usesStoredPackages(await site.hooks.sources(), save, removed));
  const remove = removed.filter((path) => !isKept || path !== PACKAGES_FILE);
  // Code may read `env` as it loads, so a change of that loads it again.
  const envChanged = config.sealedEnv !== (await site.config()).sealedEnv;
  const code =
    save.size + remove.length > 0 || envChanged
      ? await site.hooks.plan({ save, remove, isFromFolder: true }, config)
      : undefined;
  const files = [...save].map(([path, bytes]) => plainFile(path, bytes));
  return { writes: code?.writes ?? [], saved: files, removed: remove, code };
}

async function usesStoredPackages(stored: Sources, save: Sources, removed: string[]): Promise<boolean> {
  const sources = new Map([...stored, ...save].filter(([path]) => !removed.includes(path)));
  const imported = await importedPackages(sources);
  return specifiersIn(stored.get(PACKAGES_FILE)).some((name) => imported.has(name));
}
