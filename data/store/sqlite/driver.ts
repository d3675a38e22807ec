import { createRequire } from 'node:module';
import type Driver from 'better-sqlite3';

const require = createRequire(import.meta.url);
const NEWER = 'better-sqlite3-13';
const OLDER = 'better-sqlite3';

function isInstalled(name: string): boolean {
  try {
    require.resolve(name);
    return true;
  } catch {
    return false;
  }
}

/**
 * No one release of better-sqlite3 serves every Node. Release 13 includes its binaries, but crashes before Node 22.14.
 * Release 12 may have to be compiled, and aborts during garbage collection when that was for Node 24.19 or later
 * (nodejs/node#65446). Both are optional dependencies, so that the one a Node never loads cannot fail the install.
 */
function chooseRelease(): string {
  const canRunNewer = Number(process.versions.napi) >= 10;
  const release = (canRunNewer ? [NEWER, OLDER] : [OLDER]).find(isInstalled);
  if (release !== undefined) return release;
  const remedy = canRunNewer
    ? 'Install Pagehook again, with the npm flags --include=optional --ignore-scripts.'
    : `On Node ${process.versions.node} npm may have to compile it. Add Python, make and a C++ compiler, or move ` +
      'to Node 22.14 or later, which needs none of them. Then install Pagehook again.';
  throw new Error(`The SQLite driver, better-sqlite3, is not installed. ${remedy}`);
}

export const Sqlite = require(chooseRelease()) as typeof Driver;
