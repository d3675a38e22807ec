import type { BuildFailure, Message, Plugin } from 'esbuild';
import { SourceError } from '../../data/errors.ts';
import type { Bundle } from '../protocol/guest-calls.ts';
import { findEntries } from './bundling/entries.ts';
import { PACKAGES_FILE } from './bundling/packages-file.ts';
import type { Sources } from './bundling/project.ts';
import { siteFiles } from './bundling/site-files.ts';

export { loaderOf } from './bundling/modules.ts';
export type { Sources };

/** Makes one script of a site's files. Nothing is read from disk, so no import can reach the server's own. */
export async function bundleSources(sources: Sources, entries?: readonly string[]): Promise<Bundle> {
  try {
    return await bundleWith(siteFiles(sources), entries ?? (await findEntries(sources)).files);
  } catch (error) {
    const [first] = messagesOf(error);
    if (!first) throw error;
    throw first.detail instanceof SourceError ? first.detail : sourceErrorOf(first);
  }
}

/** The site's own scripts that went into a bundle. */
export function bundledFiles({ sourceMap }: Bundle): string[] {
  const { sources } = JSON.parse(sourceMap) as { sources: string[] };
  return sources
    .flatMap((name) => /hooks\/.*\.[cm]?[jt]s$/.exec(name) ?? [])
    .filter((path) => path !== PACKAGES_FILE);
}

/** The packages that a site's code imports, each with whether it is asked for by `require`. */
export async function importedPackages(sources: Sources): Promise<Map<string, boolean>> {
  const packages = new Map<string, boolean>();
  const plugin = siteFiles(sources, ({ path, kind }) => {
    packages.set(path, kind === 'require-call' || packages.get(path) === true);
  });
  // A mistake in the code is reported later, by `bundleSources`.
  await bundleWith(plugin, (await findEntries(sources)).files).catch((error: unknown) => {
    if (messagesOf(error).length === 0) throw error;
  });
  return packages;
}

async function bundleWith(plugin: Plugin, entries: readonly string[]): Promise<Bundle> {
  const { build } = await import('esbuild');
  const files = entries.map(
    (path) => `[${JSON.stringify(path)}, () => import(${JSON.stringify(`/${path}`)})]`,
  );
  const buildAs = async (format: 'cjs' | 'esm'): Promise<Bundle> => {
    const { outputFiles } = await build({
      stdin: { contents: `__pagehook.files([${files.join(',\n')}]);` },
      plugins: [plugin],
      format,
      bundle: true,
      write: false,
      outfile: 'bundle.js',
      platform: 'node',
      target: 'node20',
      sourcemap: 'external',
      sourcesContent: false,
      // The bundle is run as a script, which has no `import.meta`.
      define: { 'import.meta.url': '"file:///hooks/"' },
      supported: { 'import-meta': false },
      tsconfigRaw: {},
      logLevel: 'silent',
    });
    const textOf = (name: string): string => outputFiles.find(({ path }) => path.endsWith(name))?.text ?? '';
    return { code: textOf('bundle.js'), sourceMap: textOf('bundle.js.map') };
  };

  // Only CommonJS allows all of sloppy mode, and only modules allow `await` at the top level.
  return buildAs('cjs').catch((error: unknown) => {
    if (messagesOf(error).some(({ text }) => text.startsWith('Top-level await'))) return buildAs('esm');
    throw error;
  });
}

export function messagesOf(error: unknown): Message[] {
  return (error as Partial<BuildFailure>).errors ?? [];
}

export function sourceErrorOf({ location, text }: Message): SourceError {
  return new SourceError(location?.file.replace(/^site:/, '') ?? 'hooks', location?.line, text);
}
