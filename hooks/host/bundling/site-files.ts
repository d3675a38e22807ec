import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import type { OnResolveArgs, OnResolveResult, Plugin } from 'esbuild';
import type { Package } from 'resolve.exports';
import { didYouMean } from '../../../data/text/suggest.ts';
import { parseJsonFile } from '../../../data/text/decode.ts';
import { isProvided } from '../../protocol/modules.ts';
import { moduleOf } from './modules.ts';
import { PACKAGES_FILE, specifiersIn } from './packages-file.ts';
import { addShims, provided } from './shims.ts';

export type Sources = ReadonlyMap<string, Buffer>;

const PROJECT_FILE = 'hooks/package.json';
const SUFFIXES = ['', '.ts', '.js', '.mjs', '.cjs', '.mts', '.cts', '.json', '/index.ts', '/index.js'];

/** Resolves every import among a site's own files. With `onPackage`, packages are reported to it and not resolved. */
export function siteFiles(sources: Sources, onPackage?: (wanted: OnResolveArgs) => void): Plugin {
  const packages = specifiersIn(sources.get(PACKAGES_FILE));

  return {
    name: 'site',
    setup(build) {
      const shim = addShims(build);
      build.onResolve({ filter: /./ }, async (wanted) => {
        const { path, importer } = wanted;
        // An import left in the packages file is an optional dependency, or a module of a later Node. It fails only if
        // it is loaded.
        if (importer === PACKAGES_FILE) return shim(provided(path), wanted);
        if (path.startsWith('#')) return resolveAlias(sources, path);
        if (/^[./]/.test(path)) return resolveFile(sources, path, importer);
        // Beside Node's `http` there is Nimbu's, which is why that is not made `node:http`.
        if (isBuiltin(path)) return shim(provided(path), wanted);
        onPackage?.(wanted);
        if (onPackage) return { external: true };
        if (packages.includes(path))
          return shim(`require("/${PACKAGES_FILE}")[${JSON.stringify(path)}]()`, wanted);
        if (isProvided(path)) return shim(provided(path), wanted);
        const advice = 'Run npm install there, then push or serve the folder again.';
        return failure(`The package "${path}" is not in the site folder's node_modules. ${advice}`);
      });
      build.onLoad({ filter: /./, namespace: 'site' }, ({ path }) =>
        moduleOf(path, sources.get(path) as Buffer),
      );
    },
  };
}

/** `#lib/tax`, by the `imports` of the project's package.json. */
async function resolveAlias(sources: Sources, alias: string): Promise<OnResolveResult> {
  const file = sources.get(PROJECT_FILE);
  const project = file ? await parseJsonFile(file, PROJECT_FILE) : {};
  const { imports } = await import('resolve.exports');
  let target: string | undefined;
  try {
    target = imports(project as Package, alias)?.[0];
  } catch {
    // It throws for an alias that is not listed.
  }
  if (target?.startsWith('./')) return resolveFile(sources, target, PROJECT_FILE);
  return failure(`The "imports" of ${PROJECT_FILE} name no file for "${alias}".`);
}

function resolveFile(sources: Sources, path: string, importer: string): OnResolveResult {
  const joined = path.startsWith('/') ? path.slice(1) : posix.join(posix.dirname(importer), path);
  const wanted = joined.replace(/\/$/, '').normalize();
  // TypeScript has its imports name the file that would be built.
  const names = [...SUFFIXES.map((suffix) => wanted + suffix), wanted.replace(/js$/, 'ts')];
  const found = names.find((name) => sources.has(name));
  if (found !== undefined) return { path: found, namespace: 'site' };
  return failure(`There is no file "${path}" below hooks/.${didYouMean(wanted, sources.keys())}`);
}

function failure(text: string): OnResolveResult {
  return { errors: [{ text }] };
}
