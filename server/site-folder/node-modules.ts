import { readFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import type { ImportKind, Plugin, PluginBuild } from 'esbuild';
import { wasmModuleOf } from '../../hooks/host/bundling/modules.ts';
import { PACKAGES_FILE } from '../../hooks/host/bundling/packages-file.ts';
import { addShims, provided } from '../../hooks/host/bundling/shims.ts';
import { isProvided } from '../../hooks/protocol/modules.ts';

/** Specifiers, each with whether it is asked for by `require`. */
export type Wanted = ReadonlyMap<string, boolean>;

interface Options {
  /** The folder from which packages are looked for. */
  hooks: string;
  wanted: Wanted;
  /** Those that the folder's own packages file holds. */
  kept: readonly string[];
  onInstalled: (specifier: string) => void;
}

/** A package that registers routes or runs must do so with the same objects as the site's own code. */
const SHARED = /^(pagehook|openworkflow(\/(sqlite|postgres))?|codehooks-js|codehooks-crudlify.*)$/;

/** Templates and the like, which a package imports as text, as a site's own code does. */
const TEXT_FILE =
  /\.(hbs|handlebars|mustache|ejs|eta|njk|liquid|pug|mjml|tm?pl|html?|css|txt|md|svg|xml|csv|ya?ml|sql|graphql|gql|pem)$/;

/** Makes the entry of the packages file, and resolves what the packages import in their turn. */
export function nodeModules(options: Options): Plugin {
  return {
    name: 'node-modules',
    setup(build) {
      const shim = addShims(build);
      build.onResolve({ filter: /./ }, async (wanted) => {
        const { path, kind, resolveDir } = wanted;
        if (kind === 'entry-point') return { path, namespace: 'entry' };
        // In a namespace of its own, it stays CommonJS below a package.json that says `"type": "module"`.
        if (wanted.namespace === 'entry' && path === PACKAGES_FILE) return { path, namespace: 'pulled' };
        if (wanted.pluginData === 'plainly' || wanted.namespace === 'entry' || /^[./#]/.test(path))
          return undefined;
        if (isBuiltin(path)) return shim(provided(path.replace(/^(node:)?/, 'node:')), wanted);
        if (SHARED.test(path)) return shim(provided(path), wanted);
        if ((await find(build, path, kind, resolveDir)) !== undefined) return undefined;
        // Packages try for optional ones, so a missing one fails only if it is loaded.
        return kind !== 'import-statement' || isProvided(path) ? shim(provided(path), wanted) : undefined;
      });
      build.onLoad({ filter: /./, namespace: 'entry' }, async () => ({
        contents: await entryOf(build, options),
        resolveDir: options.hooks,
      }));
      build.onLoad({ filter: /./, namespace: 'pulled' }, async () => ({
        contents: await readFile(join(options.hooks, '..', PACKAGES_FILE)),
        resolveDir: options.hooks,
      }));
      build.onLoad({ filter: /\.wasm$/ }, async ({ path }) => wasmModuleOf(path, await readFile(path)));
      build.onLoad({ filter: TEXT_FILE }, async ({ path }) => ({
        contents: await readFile(path),
        loader: 'text',
      }));
      build.onLoad({ filter: /\.node$/ }, () => ({
        contents: "throw new Error('A hook cannot load a native addon.');",
      }));
    },
  };
}

async function entryOf(build: PluginBuild, { hooks, wanted, kept, onInstalled }: Options): Promise<string> {
  const loaders: string[] = [];
  for (const [name, isRequired] of wanted) {
    const kinds: ImportKind[] = ['import-statement', 'require-call'];
    const [first, second] = (isRequired ? kinds.reverse() : kinds) as [ImportKind, ImportKind];
    const file = (await find(build, name, first, hooks)) ?? (await find(build, name, second, hooks));
    const key = JSON.stringify(name);
    if (file !== undefined) {
      onInstalled(name);
      loaders.push(`${key}: () => require(${JSON.stringify(file)})`);
    } else if (kept.includes(name)) {
      loaders.push(`${key}: () => require(${JSON.stringify(PACKAGES_FILE)})[${key}]()`);
    }
  }
  return `module.exports = {\n${loaders.join(',\n')}\n};`;
}

async function find(
  build: PluginBuild,
  name: string,
  kind: ImportKind,
  resolveDir: string,
): Promise<string | undefined> {
  const { path, errors } = await build.resolve(name, { kind, resolveDir, pluginData: 'plainly' });
  return errors.length === 0 ? path : undefined;
}
