import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { SourceError } from '../../data/errors.ts';
import type { ChildReply, ChildRequest, ChildResult } from './child.ts';
import type { GeneratorCode, GeneratorInput, Supervision } from './generator.ts';

/** A program that a generator started may hold its output open for longer. */
const LAST_OUTPUT_MS = 1000;

interface Options extends Supervision {
  root: string;
  /** Without it, the generator is only loaded. */
  input?: GeneratorInput;
  timeoutMs: number;
}

/** Runs a generator in a new process, where it can be killed, and where nothing of an earlier run is cached. */
export async function runInProcess(code: GeneratorCode, options: Options): Promise<ChildResult> {
  const folder = await mkdtemp(join(tmpdir(), 'pagehook-generator-'));
  try {
    const bundle = join(folder, 'generator.mjs');
    await writeFile(bundle, code.bundle);
    const reply = await ask({ url: pathToFileURL(bundle).href, input: options.input }, code.file, options);
    if ('outputs' in reply) return reply;
    const { file, line } = placeIn(reply.stack, code, options.root) ?? code;
    throw new SourceError(file, line, reply.message + (file === code.file ? '' : ` (in ${code.file})`));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function ask(request: ChildRequest, file: string, options: Options): Promise<ChildReply> {
  const { root, timeoutMs, report, signal } = options;
  signal.throwIfAborted();
  const child = fork(createRequire(import.meta.url).resolve('#dist/generator-process.js'), {
    cwd: root,
    execArgv: ['--enable-source-maps'],
    serialization: 'advanced',
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  const { stdout, stderr } = child;
  if (stdout) createInterface(stdout).on('line', (line) => report.info(`${file}: ${line}`));
  if (stderr) createInterface(stderr).on('line', (line) => report.warn(`${file}: ${line}`));

  let reply: ChildReply | undefined;
  function kill(message: string): void {
    reply ??= { message, stack: '' };
    child.kill('SIGKILL');
  }
  const stop = (): void => kill('It was stopped.');
  const tooSlow = request.input
    ? `It did not finish within ${timeoutMs} ms. If it needs longer, set "timeoutMs".`
    : `It did not load within ${timeoutMs} ms. Do slow work in generate().`;
  const timer = setTimeout(() => kill(tooSlow), timeoutMs);
  signal.addEventListener('abort', stop);
  child.once('message', (message: ChildReply) => (reply ??= message));
  child.once('exit', () =>
    setTimeout(() => [stdout, stderr].forEach((pipe) => pipe?.destroy()), LAST_OUTPUT_MS).unref(),
  );
  try {
    child.send(request);
    await once(child, 'close');
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', stop);
  }
  const cause = child.signalCode ?? `status ${String(child.exitCode)}`;
  return reply ?? { message: `Its process ended with ${cause} before it had finished.`, stack: '' };
}

/** The innermost frame that is in the generator's own sources. */
function placeIn(
  stack: string,
  { sources }: GeneratorCode,
  root: string,
): { file: string; line: number } | undefined {
  for (const frame of stack.split('\n').filter((line) => /^\s+at /.test(line))) {
    for (const file of sources) {
      const [, position] = frame.split(`${resolve(root, file)}:`);
      if (position !== undefined) return { file, line: parseInt(position) };
    }
  }
  return undefined;
}
