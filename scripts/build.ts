import { cp, rm } from 'node:fs/promises';
import { extname } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import manifest from '#package' with { type: 'json' };
import { buildAdmin } from './build-admin.ts';
import { copyChallengeWidget } from './build-challenge.ts';
import { buildHookProcess } from './build-hook-process.ts';
import { buildTestKit } from './build-test-kit.ts';

const forNode: BuildOptions = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning' };

/**
 * These are bundled, because every start loads them, and resolving their hundreds of files would take half of the
 * startup time.
 */
const BUILT_IN = ['commander', 'handlebars', 'lru-cache', 'mingo', 'zod'];

await rm('dist', { recursive: true, force: true });
await Promise.all([
  // `npm run build -- --server` skips the admin, for a faster build.
  process.argv.includes('--server') || buildAdmin(),
  buildHookProcess(forNode),
  buildTestKit(forNode),
  copyChallengeWidget(),
  // The MCP endpoint offers the manual's text as resources.
  cp('docs', 'dist/manual', { recursive: true, filter: (path) => ['', '.md'].includes(extname(path)) }),
  build({
    ...forNode,
    entryPoints: [
      { in: 'server/main.ts', out: 'pagehook' },
      { in: 'data/store/sqlite/reader-thread.ts', out: 'sqlite-reader' },
      { in: 'data/collections/read/match-thread.ts', out: 'match-thread' },
      { in: 'data/media/heic-thread.ts', out: 'heic-thread' },
      { in: 'pages/render/threads/thread.ts', out: 'render-thread' },
      { in: 'server/generators/child.ts', out: 'generator-process' },
      { in: 'server/http/body-thread.ts', out: 'body-thread' },
      { in: 'server/migrate/bodies/thread.ts', out: 'migrate-thread' },
      { in: 'server/testing/site-process.ts', out: 'test-site' },
    ],
    outdir: 'dist',
    format: 'esm',
    external: Object.keys(manifest.dependencies).filter((name) => !BUILT_IN.includes(name)),
    // Bundled CommonJS libraries need `require` to load Node's built-in modules.
    banner: { js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);" },
    // Keeps each `import()` a chunk of its own, so that heavy libraries load on first use.
    splitting: true,
    sourcemap: true,
  }),
]);
