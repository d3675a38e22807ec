import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { SITE_PARTS } from '../../server/site-folder/read.ts';
import { writeFiles } from '../support/server.ts';
import { scratchFolder } from '../support/stores.ts';

const { bin, scripts } = JSON.parse(readFileSync('package.json', 'utf8'));

/**
 * A computer with a clone that is built already, and its terminals. `serveFlags` go after those of each `serve`, and so
 * keep it on loopback and off the ports that the text names.
 */
export function createMachine(serveFlags: string[], env: Record<string, string>) {
  const cwd = scratchFolder();
  for (const name of ['dist', 'starter', 'package.json']) symlinkSync(resolve(name), join(cwd, name));
  const PATH = [dirname(process.execPath), process.env.PATH].join(delimiter);
  const options = { cwd, env: { PATH, HOME: cwd, npm_config_update_notifier: 'false', ...env } };

  let server: { output: string; stop: () => Promise<unknown> } | undefined;
  /** Undefined while the server's terminal is the one to look at. */
  let commandOutput: string | undefined;

  async function serve(command: string): Promise<void> {
    const child = spawn('sh', ['-c', `${command} ${serveFlags.join(' ')}`], options);
    onTestFinished(() => void child.kill('SIGKILL'));
    const exited = once(child, 'exit');
    const started = { output: '', stop: () => (child.kill('SIGINT'), exited) };
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.output += text));
    [server, commandOutput] = [started, undefined];
    await expect.poll(() => started.output).toContain('Pagehook is serving');
  }

  return {
    /** Runs a shell command, which must succeed. A server is left running. */
    async run(typed: string): Promise<void> {
      const command = typed
        .replace(/^npm start( --)?/, scripts.start)
        .replace(/^npx pagehook/, `exec node ${bin.pagehook}`);
      if (/pagehook\S* serve\b/.test(command)) return serve(command);
      const { stdout, stderr } = await promisify(execFile)('sh', ['-c', command], options);
      expect(stderr, typed).toBe('');
      commandOutput = stdout;
    },
    /** Saves a file of the watched folder, and waits until it is live if it is a part of the site. */
    async save(path: string, text: string): Promise<void> {
      const seen = server!.output.length;
      writeFiles({ [path]: `${text}\n` }, cwd);
      commandOutput = undefined;
      const [, ...inSite] = path.split('/');
      if (!SITE_PARTS.includes(inSite[0])) return;
      await expect.poll(() => server!.output.slice(seen)).toContain(`Applied ${inSite.join('/')}`);
    },
    pressCtrlC: () => server!.stop(),
    pathOf: (path: string) => join(cwd, path),
    /** What the terminal that was used last shows. */
    output: () => commandOutput ?? server!.output,
    serverOutput: () => server!.output,
  };
}

export type Machine = ReturnType<typeof createMachine>;
