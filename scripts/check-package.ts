// Installs the built package outside the checkout, and tries it as a new user would.
// With --git it installs the last commit by its git URL instead, which has npm clone and build it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const KEY = 'key-of-the-package-check';
const folder = mkdtempSync(join(tmpdir(), 'pagehook-package-'));
const pagehook = join(folder, 'node_modules', '.bin', 'pagehook');
const env = { PATH: process.env.PATH, PAGEHOOK_KEY: KEY };
/** Node 22.14 and later load the SQLite driver that includes its binaries. */
const isPrebuilt = Number(process.versions.napi) >= 10;

/**
 * Compiling SQLite again would take minutes, so its installer is offered the checkout's binary. Returns the driver's
 * version.
 */
function offerSqlite(): string {
  const own = join('node_modules', 'better-sqlite3');
  const { version } = JSON.parse(readFileSync(join(own, 'package.json'), 'utf8')) as { version: string };
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}`;
  execFileSync('tar', [
    '-czf',
    join(folder, `${name}.tar.gz`),
    '-C',
    own,
    'build/Release/better_sqlite3.node',
  ]);
  return `better-sqlite3@${version}`;
}

function npm(cwd: string, ...args: string[]): string {
  return execFileSync('npm', [...args, '--no-audit', '--no-fund', '--prefer-offline', '--loglevel=error'], {
    cwd,
    // Any attempt to compile fails.
    env: { ...process.env, CC: 'false', CXX: 'false', npm_config_better_sqlite3_local_prebuilds: folder },
    encoding: 'utf8',
  });
}

function pack(): string {
  const printed = npm('.', 'pack', '--ignore-scripts', '--pack-destination', folder);
  return join(folder, printed.trim().split('\n').at(-1) ?? '');
}

async function tryServer(url: string): Promise<void> {
  async function expectText(path: string, expected: RegExp, init: RequestInit = {}): Promise<string> {
    const response = await fetch(url + path, { ...init, signal: AbortSignal.timeout(30_000) });
    const text = await response.text();
    assert.ok(response.ok, `${path} responded with ${response.status}: ${text}`);
    assert.match(text, expected, `${path} lacks ${String(expected)}`);
    return text;
  }
  const asOperator = { headers: { 'x-apikey': KEY } };

  await expectText('/', /<html/);
  await expectText('/site.css', /{/);
  await expectText('/cloud/routes/surprise', /<article/);
  const form = new URLSearchParams({ email: 'me@example.com', message: 'From the package' });
  await expectText('/cloud/routes/forms/contact', /./, { method: 'POST', body: form });
  // A pattern is matched on a reader thread, which is a file of its own.
  await expectText('/rest/contact?q={"message":{"$regex":"package"}}', /From the package/, asOperator);
  await expectText('/metrics', /pagehook_sites 1/, asOperator);
  const mcp = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' };
  await expectText('/rest/_mcp', /manual\/reference\/pages\.md/, {
    method: 'POST',
    headers: { ...asOperator.headers, ...mcp },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'resources/list' }),
  });
  const script = /\/admin\/assets\/[^"]+\.js/;
  await expectText(script.exec(await expectText('/admin', script))?.[0] ?? '', /function/);
}

async function serveAndTry(): Promise<void> {
  const server = spawn(pagehook, ['serve', '--port', '0'], {
    cwd: folder,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(server, 'exit');
  try {
    let url: string | undefined;
    for await (const line of createInterface(server.stdout))
      if ((url = /is serving (\S+)/.exec(line)?.[1])) break;
    server.stdout.resume();
    await tryServer(url ?? assert.fail('The server did not start.'));
  } finally {
    server.kill();
    await exited;
  }
  assert.equal(server.exitCode, 0);
}

/** Runs the test that `init` wrote, and finds the package's files by `require`. */
function tryTestKit(): void {
  const report = execFileSync(process.execPath, ['--test', '--test-reporter=tap'], {
    cwd: join(folder, 'my-site'),
    env,
    encoding: 'utf8',
  });
  assert.match(report, /^# pass 1$/m);
  const require = createRequire(join(folder, 'package.json'));
  assert.deepEqual(Object.keys(require('pagehook/test') as object), ['startSite']);
  for (const path of ['package.json', 'dist/pagehook.js', 'public/test.d.cts', 'starter/site.json'])
    require.resolve(`pagehook/${path}`);
}

try {
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  const source = process.argv.includes('--git') ? `git+${pathToFileURL('.').href}` : pack();
  npm(folder, 'install', source, ...(isPrebuilt ? [] : [offerSqlite()]));
  await serveAndTry();
  for (const args of [
    ['init', 'my-site'],
    ['types', 'my-site'],
    ['backup', 'all.tar.gz'],
  ])
    execFileSync(pagehook, args, { cwd: folder, env });
  tryTestKit();
  console.log(
    'The installed package serves the starter site, with its hooks and its admin, and passes its test.',
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
