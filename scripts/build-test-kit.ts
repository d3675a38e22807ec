import { build, type BuildOptions } from 'esbuild';

/** Builds the client of `pagehook/test` for both `import` and `require`, and the clock that its hook processes preload. */
export async function buildTestKit(forNode: BuildOptions): Promise<void> {
  const client: BuildOptions = { ...forNode, entryPoints: ['server/testing/start-site.ts'] };
  await Promise.all([
    build({ ...client, format: 'esm', outfile: 'dist/test.js' }),
    build({
      ...client,
      format: 'cjs',
      outfile: 'dist/test.cjs',
      define: { 'import.meta.url': '__filename' },
    }),
    build({
      ...forNode,
      entryPoints: ['hooks/guest/test-clock.ts'],
      format: 'cjs',
      outfile: 'dist/hooks/test-clock.cjs',
    }),
  ]);
}
