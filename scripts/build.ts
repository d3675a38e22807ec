import { rm } from 'node:fs/promises';
import { build, type BuildOptions } from 'esbuild';
import manifest from '#package' with { type: 'json' };
import { buildAdmin } from './build-admin.ts';
import { buildHookProcess } from './build-hook-process.ts';

const forNode: BuildOptions = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning' };

/** Every start loads these, and to find and read their hundreds of files would be half of its time. */
const BUILT_IN = ['commander', 'handlebars', 'lru-cache', 'mingo', 'zod'];

await rm('dist', { recursive: true, force: true });
await Promise.all([
  // `npm run build -- --server` leaves the admin out, for a quicker turn.
  process.argv.includes('--server') || buildAdmin(),
  buildHookProcess(forNode),
  build({
    ...forNode,
    entryPoints: [
      { in: 'server/main.ts', out: 'pagehook' },
      { in: 'data/store/sqlite/reader-thread.ts', out: 'sqlite-reader' },
      { in: 'data/collections/read/match-thread.ts', out: 'match-thread' },
      { in: 'pages/render/threads/thread.ts', out: 'render-thread' },
      { in: 'server/http/body-thread.ts', out: 'body-thread' },
    ],
    outdir: 'dist',
    format: 'esm',
    external: Object.keys(manifest.dependencies).filter((name) => !BUILT_IN.includes(name)),
    // Those that are CommonJS need it for Node's own modules.
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    // Keeps each `import()` a chunk of its own, so that heavy libraries load on first use.
    splitting: true,
    sourcemap: true,
  }),
]);
