import { SourceError } from '../../data/errors.ts';
import type { Bundle } from '../protocol/guest-calls.ts';
import type { Manifest } from '../protocol/messages.ts';
import { bundledFiles, bundleSources, type Sources } from './bundle.ts';
import { findEntries } from './bundling/entries.ts';
import { IS_LOADED } from './bundling/modules.ts';
import { findUnsupported } from './unsupported.ts';

interface BuiltCode {
  bundle: Bundle;
  manifest: Manifest;
}

interface Options {
  /** Runs the bundle on trial, and throws a `SourceError` if it does not load. */
  load: (bundle: Bundle) => Promise<Manifest>;
  /** Files that their author means to run, and which are therefore never left out. */
  required: readonly string[];
}

const SKIPPED = 'This looks like a test or a tool, so it is not run. If it is a hook, import it from one.';

/** Bundles a site's code and loads it on trial. Resolves to undefined if there is nothing to run or to report. */
export async function buildCode(
  sources: Sources,
  { load, required }: Options,
): Promise<BuiltCode | undefined> {
  const { files, doubtful, skipped, ...found } = await findEntries(sources);
  let { warnings } = found;
  if (files.length + skipped.length + warnings.length === 0) return undefined;

  for (;;) {
    try {
      const bundle = await bundleSources(sources, files);
      const manifest = await load(bundle);
      const bundled = bundledFiles(bundle);
      const all = [
        ...skipped.filter((file) => !bundled.includes(file)).map((file) => ({ file, message: SKIPPED })),
        ...warnings,
        ...(manifest.warnings ?? []),
        ...findUnsupported(sources, bundled),
      ];
      return { bundle, manifest: all.length > 0 ? { ...manifest, warnings: all } : manifest };
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      const { file, line, reason } = error;
      if (!doubtful.includes(file) || !files.includes(file) || required.includes(file)) throw error;
      // If another file imports this one, the next attempt fails in the same way, and that is final.
      files.splice(files.indexOf(file), 1);
      const otherwise = IS_LOADED.test(file) ? 'move it to a subfolder' : 'remove "main" from package.json';
      const advice = `If it is a hook, correct it. If not, ${otherwise}.`;
      const message = `This file is left out, since it does not load (${reason}). ${advice}`;
      warnings = [...warnings.filter((other) => other.file !== file), { file, line, message }];
    }
  }
}
