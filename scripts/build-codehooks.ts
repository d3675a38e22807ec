import { build, type BuildOptions, type Plugin } from 'esbuild';

const PRELUDE = `
  // The package traces every record with console.debug, which would fill a site's log.
  const console = Object.create(globalThis.console, { debug: { value() {} } });
  // It keeps views among the site's key-values, where an edit would never reach them.
  const viewCache = { open: () => ({ get: () => null, set() {} }) };`;

/** Only its `aggregation` and `internalFetch` use these, and the hook process replaces both. */
const withoutUnused: Plugin = {
  name: 'without-unused',
  setup(plugin) {
    plugin.onResolve({ filter: /^(lodash|node-fetch)$/ }, ({ path }) => ({ path, namespace: 'unused' }));
    plugin.onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: 'export default undefined;' }));
  },
};

/** Builds the `codehooks-js` package for the hook process. */
export async function buildCodehooks(options: BuildOptions): Promise<void> {
  await build({
    ...options,
    entryPoints: ['hooks/guest/codehooks/library-entry.ts'],
    banner: { js: PRELUDE },
    // This replaces the global `Datastore`, which only the package's views use.
    define: { Datastore: 'viewCache' },
    plugins: [withoutUnused],
    outfile: 'dist/hooks/codehooks-js.cjs',
  });
}
