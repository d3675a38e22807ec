import { isBuiltin } from 'node:module';
import type { OnResolveArgs, OnResolveResult, Plugin } from 'esbuild';
import type { Package } from 'resolve.exports';
import { isJsonObject } from '../../../data/json.ts';
import { didYouMean } from '../../../data/text/suggest.ts';
import { isProvided } from '../../protocol/modules.ts';
import { moduleOf } from './modules.ts';
import { PACKAGES_FILE, specifiersIn } from './packages-file.ts';
import { findSource, pathFrom, PROJECT_FILE, readProject, type Sources } from './project.ts';
import { addShims, provided } from './shims.ts';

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
        const own = isProvided(path) ? undefined : await findBareFile(sources, wanted);
        if (onPackage) return own ?? { external: true };
        if (packages.includes(path))
          return shim(`require("/${PACKAGES_FILE}")[${JSON.stringify(path)}]()`, wanted);
        if (isProvided(path)) return shim(provided(path), wanted);
        if (own) return own;
        if (path === 'I18n')
          return failure(
            'There is no I18n module. Keep the strings in a JSON file below hooks/, and import that.',
          );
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
  const project = (await readProject(sources)) ?? {};
  const { imports } = await import('resolve.exports');
  let target: string | undefined;
  try {
    target = imports(project as unknown as Package, alias)?.[0];
  } catch {
    // It throws for an alias that is not listed.
  }
  if (target?.startsWith('./')) return resolveFile(sources, target, PROJECT_FILE);
  return failure(`The "imports" of ${PROJECT_FILE} name no file for "${alias}".`);
}

function resolveFile(sources: Sources, path: string, importer: string): OnResolveResult {
  const wanted = pathFrom(importer, path);
  const found = findSource(sources, wanted);
  if (found !== undefined) return { path: found, namespace: 'site' };
  return failure(`There is no file "${path}" below hooks/.${didYouMean(wanted, sources.keys())}`);
}

/** Nimbu's `require('lib/words')` means hooks/lib/words.js. A name that the project depends on is always a package. */
async function findBareFile(
  sources: Sources,
  { path, importer }: OnResolveArgs,
): Promise<OnResolveResult | undefined> {
  const found = findSource(sources, pathFrom(PROJECT_FILE, path));
  if (found === undefined || found === importer) return undefined;
  const { dependencies } = (await readProject(sources).catch(() => undefined)) ?? {};
  const isDependency = isJsonObject(dependencies) && Object.hasOwn(dependencies, path);
  return isDependency ? undefined : { path: found, namespace: 'site' };
}

function failure(text: string): OnResolveResult {
  return { errors: [{ text }] };
}
