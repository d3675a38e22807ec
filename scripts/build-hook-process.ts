import { build, type BuildOptions } from 'esbuild';
import { LIBRARIES } from '../hooks/protocol/modules.ts';
import { buildCodehooks } from './build-codehooks.ts';

/** Custom entry points for libraries that need more than their main file. Other libraries are built as they are. */
const SOURCES: Partial<Record<string, string>> = {
  moment: "module.exports = require('moment/min/moment-with-locales');",
  handlebars: "module.exports = require('handlebars/dist/cjs/handlebars');",
  'json-schema': `
    exports.Ajv = require('ajv').Ajv;
    exports.Ajv2020 = require('ajv/dist/2020.js').Ajv2020;
    exports.formats = require('ajv-formats/dist/formats.js').fullFormats;`,
};

/** Builds dist/hooks, the one folder that a hook process may read: its own code, and a file for each library. */
export async function buildHookProcess(forNode: BuildOptions): Promise<void> {
  const options: BuildOptions = { ...forNode, format: 'cjs', external: ['@opentelemetry/api'] };
  await Promise.all([
    build({ ...options, entryPoints: ['hooks/guest/main.ts'], outfile: 'dist/hooks/guest.cjs' }),
    buildCodehooks(options),
    ...[...LIBRARIES, 'json-schema'].map((name) =>
      build({
        ...options,
        stdin: { contents: SOURCES[name] ?? `module.exports = require('${name}');`, resolveDir: '.' },
        outfile: `dist/hooks/${name}.cjs`,
      }),
    ),
  ]);
}
