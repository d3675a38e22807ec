// npm runs this after an install, before a pack, and when `npx pagehook` first links a clone into its cache.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import './restore-driver.js';

// A build empties dist/, from which a running server loads code as it needs it.
const isOnlyLinked = process.env.npm_command === 'exec' && existsSync('dist/pagehook.js');
if (!isOnlyLinked)
  execFileSync(process.execPath, [process.env.npm_execpath, 'run', '--silent', 'build'], {
    stdio: 'inherit',
  });
