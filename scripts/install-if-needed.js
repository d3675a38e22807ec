// Plain JavaScript, because it runs before anything that reads TypeScript is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// The older SQLite driver is built for one major release of Node.
const BUILT_FOR = 'node_modules/.built-for';
const isForOtherNode = existsSync(BUILT_FOR) && readFileSync(BUILT_FOR, 'utf8') !== process.versions.modules;

// data/store/sqlite/driver.ts explains the two releases.
const isPrebuilt = Number(process.versions.napi) >= 10;
const driver = isPrebuilt ? 'better-sqlite3-13' : 'better-sqlite3/build/Release/better_sqlite3.node';
const lacksDriver = !existsSync(`node_modules/${driver}`);

const isOutdated = changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json');

if (isForOtherNode || lacksDriver || isOutdated) {
  const note = isPrebuilt ? '' : ' This takes a few minutes if SQLite has to be compiled.';
  console.log(`Installing dependencies.${note}`);
  const flags = ['--include=dev', '--include=optional', '--no-audit', '--no-fund', '--loglevel=error'];
  // The only install script that matters compiles the older driver, which this Node would never load.
  if (isPrebuilt) flags.push('--ignore-scripts');
  const install = spawnSync(process.execPath, [process.env.npm_execpath, 'ci', ...flags], {
    stdio: 'inherit',
    // Where no ready-made better-sqlite3 can be fetched, it is compiled, on every core.
    env: { JOBS: 'max', ...process.env },
  });
  if (install.status !== 0) process.exit(install.status ?? 1);
}
writeFileSync(BUILT_FOR, process.versions.modules);
