// Installing from a lock file, npm runs node-gyp for better-sqlite3 13, though there is nothing to build (npm/cli#9837).
// Without Python and make that fails, and npm drops the optional package. This installs it again, with no scripts.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (Number(process.versions.napi) >= 10 && !existsSync('node_modules/better-sqlite3-13')) {
  const flags = [
    '--ignore-scripts',
    '--no-save',
    '--global=false',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ];
  execFileSync(process.execPath, [process.env.npm_execpath, 'install', ...flags], { stdio: 'inherit' });
}
