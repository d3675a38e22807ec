import { readFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';
import { SourceError } from '../../data/errors.ts';
import { messagesOf } from '../../hooks/host/bundle.ts';
import type { GeneratorCode } from './generator.ts';

/** Compiles a generator and the files that it imports into one ES module. Packages stay where they are installed. */
export async function bundleGenerator(
  root: string,
  file: string,
): Promise<Pick<GeneratorCode, 'bundle' | 'sources'>> {
  const location = JSON.stringify(join(root, file));
  try {
    const { outputFiles, metafile } = await build({
      entryPoints: [`./${file}`],
      absWorkingDir: root,
      outfile: 'generator.mjs',
      write: false,
      bundle: true,
      metafile: true,
      format: 'esm',
      platform: 'node',
      target: `node${process.versions.node}`,
      // Packages are resolved as Node resolves them, without the conditions that are meant for bundlers.
      conditions: [],
      mainFields: ['main'],
      sourcemap: 'inline',
      sourceRoot: pathToFileURL(join(root, '/')).href,
      banner: { js: `const require = process.getBuiltinModule('node:module').createRequire(${location});` },
      define: {
        __dirname: '__moduleDirname',
        __filename: '__moduleFilename',
        'import.meta.dirname': '__moduleDirname',
        'import.meta.filename': '__moduleFilename',
        'import.meta.url': '__moduleUrl',
      },
      plugins: [externalPackages, moduleLocations],
      logLevel: 'silent',
    });
    return { bundle: outputFiles[0]?.text ?? '', sources: Object.keys(metafile.inputs) };
  } catch (error) {
    const [first] = messagesOf(error);
    if (!first) throw error;
    throw new SourceError(first.location?.file ?? file, first.location?.line, first.text);
  }
}

/** The bundle runs from a temporary folder, so it names each package by its absolute path. */
const externalPackages: Plugin = {
  name: 'external-packages',
  setup(builder) {
    builder.onResolve({ filter: /^[^./]/ }, async ({ path, kind, importer, resolveDir, pluginData }) => {
      if (pluginData === 'plainly' || isBuiltin(path)) return undefined;
      const found = await builder.resolve(path, { kind, importer, resolveDir, pluginData: 'plainly' });
      // An alias or a workspace package is source, and may be TypeScript.
      if (!/[\\/]node_modules[\\/]/.test(found.path) || found.path.endsWith('.json')) return undefined;
      return {
        path: kind.startsWith('require') ? found.path : pathToFileURL(found.path).href,
        external: true,
      };
    });
  },
};

/** Tells each file where it is. The declarations share its first line, so that line numbers stay as they are. */
const moduleLocations: Plugin = {
  name: 'module-locations',
  setup(builder) {
    builder.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path }) => {
      const values = { Dirname: dirname(path), Filename: path, Url: pathToFileURL(path).href };
      const declarations = Object.entries(values).map(
        ([name, value]) => `const __module${name} = ${JSON.stringify(value)};`,
      );
      const source = (await readFile(path, 'utf8')).replace(/^\uFEFF?#!/, '//');
      return { contents: declarations.join('') + source, loader: 'default' };
    });
  },
};
