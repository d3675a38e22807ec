import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';

const OUTPUT = resolve('dist/admin');

export async function buildAdmin(): Promise<void> {
  const { build } = await import('vite');
  await build({
    root: 'admin',
    base: '/admin/',
    configFile: false,
    logLevel: 'warn',
    // The server replaces this placeholder with a fresh nonce.
    html: { cspNonce: 'STYLE_NONCE' },
    build: {
      outDir: OUTPUT,
      emptyOutDir: true,
      // The first browser versions that support light-dark(), which the themes depend on.
      target: ['chrome123', 'firefox120', 'safari17.5'],
      assetsInlineLimit: 0,
      reportCompressedSize: false,
      chunkSizeWarningLimit: 800,
      license: { fileName: 'LICENSES.md' },
      // Libraries mark themselves "use client", which means nothing without a React server.
      rolldownOptions: { checks: { bundlerTimings: false, moduleLevelDirective: false } },
    },
  });

  const assets = join(OUTPUT, 'assets');
  for (const name of (await readdir(assets)).filter((each) => /\.(js|css)$/.test(each))) {
    await writeFile(join(assets, `${name}.gz`), gzipSync(await readFile(join(assets, name)), { level: 9 }));
  }
}
